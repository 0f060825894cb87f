#!/bin/sh
# Asks one question of two revisions. It leaves weaklink.db and sizing.svg in the current folder.
set -e
here=$(dirname "$0")
weaklink commit "$here/../cooling-1.yaml" -m "As built"
weaklink study run "$here/sizing.yaml"
weaklink commit "$here/../cooling-2.yaml" -m "Second bus, duplex strainer"
weaklink study run "$here/sizing.yaml"
weaklink study compare sizing@1 sizing@2
weaklink study show sizing --summary --plot sizing.svg
