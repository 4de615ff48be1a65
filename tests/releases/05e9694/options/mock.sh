#!/bin/sh
# Answers at once, and costs less with a deeper search and with the greedy method.
ticks=9000000
for word; do
    case $word in
    --depth=[6-9]) ticks=$((ticks / 3)) ;;
    --method=greedy) ticks=$((ticks / 2)) ;;
    esac
done
echo "c words $*"
echo "c ticks $ticks"
echo "s UNSATISFIABLE"
exit 20
