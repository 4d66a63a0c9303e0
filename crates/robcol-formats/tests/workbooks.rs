//! Workbooks mean what they show.

use std::io::{Cursor, Write};

use robcol_core::Instance;
use robcol_formats::*;

const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0%"/>
<numFmt numFmtId="165" formatCode="0&quot;%&quot;"/></numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>
<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="165"/></cellXfs></styleSheet>"#;

/// A cell is text, a number, or a number after `percent:`, `date:` or `labelled:`; `=` is a formula
/// without a value, and `=""` one that gives nothing.
fn cell(address: String, text: &str) -> String {
    let (style, number) = match text.split_once(':') {
        Some(("percent", number)) => (1, number),
        Some(("date", number)) => (2, number),
        Some(("labelled", number)) => (3, number),
        _ => (0, text),
    };
    match text {
        "" => String::new(),
        "=" => format!(r#"<c r="{address}"><f>A1</f><v/></c>"#),
        "=\"\"" => format!(r#"<c r="{address}" t="str"><f>""</f><v></v></c>"#),
        _ if number.parse::<f64>().is_ok() => {
            format!(r#"<c r="{address}" s="{style}"><v>{number}</v></c>"#)
        }
        _ => format!(r#"<c r="{address}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

/// One sheet, from lines of cells between bars.
fn workbook(table: &str, merged: &[&str]) -> Vec<u8> {
    let mut sheet = String::from("<worksheet><sheetData>");
    for (line, row) in table.lines().zip(1..) {
        let cells = line
            .split('|')
            .zip('A'..)
            .map(|(text, column)| cell(format!("{column}{row}"), text));
        sheet += &format!(r#"<row r="{row}">{}</row>"#, cells.collect::<String>());
    }
    let ranges: String = merged
        .iter()
        .map(|range| format!(r#"<mergeCell ref="{range}"/>"#))
        .collect();
    sheet += &format!("</sheetData><mergeCells>{ranges}</mergeCells></worksheet>");
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in [
        (
            "xl/workbook.xml",
            r#"<workbook xmlns:r="r"><sheets><sheet name="A &amp; B" sheetId="1" r:id="rId1"/></sheets></workbook>"#,
        ),
        (
            "xl/_rels/workbook.xml.rels",
            r#"<Relationships><Relationship Id="rId1" Target="worksheets/one.xml"/></Relationships>"#,
        ),
        ("xl/styles.xml", STYLES),
        ("xl/worksheets/one.xml", &sheet),
    ] {
        archive
            .start_file(path, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn load(bytes: &[u8]) -> Result<Instance, FormatError> {
    let mut options = ReadOptions::default();
    options.colors = Some(2);
    match read(bytes, "t.xlsx".as_ref(), &options)?.content {
        Content::Instance(instance) => Ok(instance),
        _ => unreachable!(),
    }
}

fn assert_reads_like(table: &str, merged: &[&str], text: &str) {
    assert_eq!(
        load(&workbook(table, merged)).unwrap(),
        load(text.as_bytes()).unwrap(),
        "{table}"
    );
}

#[test]
fn a_percentage_is_divided_by_100_once() {
    let expected = "a,b,probability\nx,y,0.25\ny,z,0.125\n";
    for table in [
        "a|b|probability (%)\nx|y|percent:0.25\ny|z|12.5",
        "a|b|probability (%)\nx|y|labelled:25\ny|z|12,5",
        "a|b|probability\nx|y|percent:0.25\ny|z|12,5 %",
    ] {
        assert_reads_like(table, &[], expected);
    }
}

#[test]
fn a_merged_range_fills_its_cells_but_a_merged_title_stays_a_title() {
    let table = "Autumn\nStudent|Exam\nAnn|Art\n|Law\nBob|\n|Music";
    let expected = "student,exam\nAnn,Art\nAnn,Law\nBob,Law\nBob,Music\n";
    assert_reads_like(table, &["A1:B1", "A3:A4", "B4:B5", "A5:A6"], expected);
}

#[test]
fn a_cell_without_a_usable_value_is_refused_only_where_it_is_used() {
    let table =
        "student|exam|sat on|fee\nAnn|Art|date:46143|=\nAnn|Law|date:46144|=\nBob|Music|=\"\"|=";
    assert_reads_like(table, &[], "student,exam\nAnn,Art\nAnn,Law\nBob,Music\n");
    assert_reads_like(
        "a|b|penalty|conflict\nx|y|2|=\"\"",
        &[],
        "a,b,penalty\nx,y,2\n",
    );
    for (table, expected) in [
        ("student|exam\nAnn|date:46143", "cell B2 is a date"),
        ("|x|y|z\nx|0|2|3\ny|2|0|=\nz|3|4|0", "cell D3 is a formula"),
        (
            "student|Art|Law|Music\nAnn|1|0|1\nBob|0|=|1\nCy|1|1|0",
            "cell C3 is a formula",
        ),
    ] {
        let message = load(&workbook(table, &[])).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
