<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="pywoods" label="pywoods">
$groups
      </tab>
    </tabs>
  </ribbon>
</customUI>
