"""The QGIS project, its styles and its GeoPackage. Writing them needs no QGIS."""
