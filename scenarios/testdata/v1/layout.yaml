# Frozen: a plant from one site of a layout file.
version: 1
plant: {file: sites.json, site: lille, range: 2}
