<?xml version="1.0" encoding="UTF-8"?>
<m:manifest xmlns:m="http://openoffice.org/2001/manifest">
  <m:file-entry m:full-path="types.idl" m:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
  <m:file-entry m:full-path="component.py" m:media-type="application/vnd.sun.star.uno-component;type=Python"/>
  <m:file-entry m:full-path="functions.xcu" m:media-type="application/vnd.sun.star.configuration-data"/>
  <m:file-entry m:full-path="menu.xcu" m:media-type="application/vnd.sun.star.configuration-data"/>
</m:manifest>
