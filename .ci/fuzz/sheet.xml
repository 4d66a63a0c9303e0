<worksheet><sheetData>
<row r="1"><c r="A1" t="str"><v>a</v></c><c r="B1" t="str"><v>b</v></c><c r="C1" t="str"><v>penalty</v></c></row>
<row r="2"><c r="A2" t="str"><v>x</v></c><c r="B2"><v>1</v></c><c r="C2" s="1"><v>0.5</v></c></row>
<row hidden="1"><c r="B3"><f>1+1</f><v>2</v></c><c><v>3</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>
