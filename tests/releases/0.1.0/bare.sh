#!/bin/sh
exec minisat -verb=0 -no-pre "$1"
