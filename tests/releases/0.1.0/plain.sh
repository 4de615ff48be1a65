#!/bin/sh
exec minisat -verb=0 "$1"
