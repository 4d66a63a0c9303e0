//! `robcol group` on tables, rules and earlier groups as people lay them out.

use serde_json::{Value, json};

use crate::Folder;

/// The best mix pairs the youngest with the oldest.
const CLUB: &str = "Name,Age,Town\nAda,10,east\nBo,11,west\nCy,16,east\nDee,17,west\n";
const TWO: &str = "robcol group club.csv --groups 2";

fn club() -> Folder {
    let folder = Folder::new();
    folder.write("club.csv", CLUB);
    folder
}

#[track_caller]
fn result(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("{TWO} {flags} --json"))
}

/// Each column's role, in order.
fn roles(result: &Value) -> Vec<&str> {
    let columns = result["columns"].as_array().unwrap();
    columns
        .iter()
        .map(|column| column["role"].as_str().unwrap())
        .collect()
}

#[test]
fn the_diversity_is_that_of_the_stated_distance() {
    let result = result(&club(), "");
    assert_eq!(result["status"], "optimal");
    assert_eq!(result["groups"], json!([["Ada", "Dee"], ["Bo", "Cy"]]));
    assert_eq!(result["labels"], json!([1, 2, 2, 1]));

    let deviation = 9.25f64.sqrt();
    let expected = (7.0 + 5.0) / deviation + 2.0;
    assert!((result["diversity"].as_f64().unwrap() - expected).abs() < 1e-12);
}

#[test]
fn tables_in_many_layouts_give_the_same_groups() {
    let folder = club();
    let expected = result(&folder, "");
    for table in [
        "\u{feff}Name;Age;Town\r\nAda;10,0;east\r\nBo;11,0;west\r\nCy;16,0;East \r\nDee;17,0;west.\r\n",
        "Chess club\n\nName,Age,Town\n,years,\nAda,10,east\nBo,11,west\nCy,16,east\nDee,17,west\nTotal,54,\n",
        "Ada,10,east\nBo,11,west\nCy,16,east\nDee,17,west\n",
        "No,Student ID,Pupil,Email,Age,Town,Year,Notes\n1,907,Ada,a@x,10,east,5,\n2,12,Bo,b@x,11,west,5,shy\n\
         3,455,Cy,c@x,16,east,5,\n4,3,Dee,d@x,17,west,5,\n",
        "Name\tBorn\tTown\nAda\t2020-01-10\teast\nBo\t2020-01-11\twest\nCy\t2020-01-16\teast\nDee\t2020-01-17\twest\n",
    ] {
        folder.write("club.csv", table);
        let own = result(&folder, "");
        let difference =
            own["diversity"].as_f64().unwrap() - expected["diversity"].as_f64().unwrap();
        assert!(
            own["groups"] == expected["groups"] && difference.abs() < 1e-9,
            "{table}\n{own}"
        );
    }
}

#[test]
fn the_answers_to_a_form_have_names_and_wishes() {
    let folder = Folder::new();
    folder.write(
        "club.csv",
        "Timestamp,Email Address,What is your name?,Age,Zip,Who would you like to work with?\n\
         1/2/2031 9:00,a@x,Ada Ash,10,101,Bo\n1/2/2031 9:01,b@x,Bo Oak,11,101,anyone\n\
         1/2/2031 9:02,c@x,Cy Elm,16,202,no idea\n1/2/2031 9:03,d@x,Dee Yew,17,202,cy elm\n",
    );
    let result = result(&folder, "");
    assert_eq!(
        roles(&result),
        [
            "unused",
            "identifier",
            "name",
            "number",
            "category",
            "wishes"
        ]
    );
    assert_eq!(
        result["groups"],
        json!([["Ada Ash", "Bo Oak"], ["Cy Elm", "Dee Yew"]])
    );
}

#[test]
fn columns_are_chosen_and_weighted() {
    let folder = club();
    assert_eq!(
        roles(&result(&folder, "--use town")),
        ["name", "unused", "category"]
    );
    assert_eq!(result(&folder, "--use Town=2.5")["diversity"], 5.0);
    assert_eq!(result(&folder, "--weight Age=0")["diversity"], 2.0);
    assert_eq!(result(&folder, "--category Age")["diversity"], 4.0);

    folder.expect(
        &format!("{TWO} --use Height"),
        2,
        "there are \"Name\", \"Age\", \"Town\"",
    );
    folder.expect(&format!("{TWO} --use Name"), 2, "is no trait");
    folder.expect(&format!("{TWO} --use Age=-1"), 2, "the weight of \"Age\"");
}

#[test]
fn distances_are_read_in_each_form() {
    let folder = Folder::new();
    for text in [
        ",A,B,C,D\nA,0,1,2,9\nB,1,0,8,3\nC,2,8,0,4\nD,9,3,4,0\n",
        "0 1 2 9\n1 0 8 3\n2 8 0 4\n9 3 4 0\n",
        "From,To,Distance\nA,B,1\nA,C,2\nA,D,9\nB,C,8\nB,D,3\nC,D,4\n",
        "4 2 ss 2 2 2 2\n0 1 1\n0 2 2\n0 3 9\n1 2 8\n1 3 3\n2 3 4\n",
    ] {
        folder.write("club.csv", text);
        assert_eq!(result(&folder, "")["diversity"], 17.0, "{text}");
        assert_eq!(result(&folder, "--alike")["diversity"], 5.0, "{text}");
    }
}

#[test]
fn sizes_are_stated_in_several_ways() {
    let folder = Folder::new();
    folder.write("row.csv", "x\n0.5\n1.5\n2.5\n3.5\n4.5\n40\n41\n");
    let labels = |flags: &str| {
        folder.json(&format!("robcol group row.csv --alike {flags} --json"))["labels"].clone()
    };
    assert_eq!(labels("-k 2 --size any"), json!([1, 1, 1, 1, 1, 2, 2]));
    assert_eq!(labels("--size 4"), json!([1, 1, 1, 1, 2, 2, 2]));
    assert_eq!(labels("-k 2 --size 3.."), json!([1, 1, 1, 1, 2, 2, 2]));

    folder.expect("robcol group row.csv", 2, "--groups N");
    folder.expect(
        "robcol group row.csv -k 2 --size 2..5",
        2,
        "goes with --alike",
    );
    folder.expect(
        "robcol group row.csv -k 8",
        2,
        "7 rows cannot make 8 groups",
    );
}

#[test]
fn rules_and_wishes_in_many_layouts_come_before_the_mix() {
    let folder = club();
    for (name, text) in [
        ("rules.csv", "together,Ada,Bo\n"),
        (
            "rules.csv",
            "Rule;Who;Whom;Reason\napart;ada;Cy;noisy\napart;Ada;Dee;\n",
        ),
        ("rules.csv", "fixed,Ada,1\nfixed,Bo,Team 1\n"),
        ("rules.csv", "Name,Wants to be with\nAda,Bo\nCy,\n"),
        ("wishes.csv", "Dee,Cy\n"),
        ("rules.csv", "together,Ada;Bo\n"),
        ("rules.json", r#"{"wishes": {"Bo": "Ada"}}"#),
    ] {
        folder.write(name, text);
        let own = result(&folder, &format!("--rules {name}"));
        assert_eq!(
            own["groups"],
            json!([["Ada", "Bo"], ["Cy", "Dee"]]),
            "{text}"
        );
    }

    folder.write("rules.csv", "apart,Ada,Dea\n");
    folder.expect(
        &format!("{TWO} --rules rules.csv"),
        2,
        "line 1: \"Dea\" is not in the table",
    );
}

#[test]
fn rules_that_cannot_hold_are_named_and_no_file_is_lost() {
    let folder = club();
    folder.write("rules.csv", "together,Ada,Bo\nfixed,Dee,2\napart,Cy,Dee\n");
    folder.write("teams.csv", "as it was");
    let out = folder.expect(
        &format!("{TWO} --rules rules.csv -o teams.csv"),
        3,
        "cannot all hold",
    );
    assert!(
        out.contains("Ada and Bo are together")
            && out.contains("line 3")
            && !out.contains("line 2")
    );
    assert_eq!(folder.read("teams.csv"), "as it was");
    folder.expect(&format!("{TWO} -o club.csv"), 2, "club.csv");
    assert_eq!(folder.read("club.csv"), CLUB);
}

#[test]
fn earlier_groups_in_many_layouts_are_avoided() {
    let folder = club();
    let second = json!([["Ada", "Cy"], ["Bo", "Dee"]]);
    folder.expect(&format!("{TWO} -o one.xlsx -o one.csv -o one.json"), 0, "");
    for extension in ["xlsx", "csv", "json"] {
        assert_eq!(
            result(&folder, &format!("--avoid one.{extension}"))["groups"],
            second
        );
    }

    for text in [
        "Ada,Dee\nBo,Cy\n",
        "Team 1,Team 2\nAda,Bo\nDee,Cy\n",
        "Team,Members\nRed,Ada; Dee\nBlue,Bo; Cy; Gone\n",
        "Red,Ada;Dee\nBlue,Bo;Cy\n",
        "Ada,Dee;Red\nBo,Cy;Blue\n",
        "Pupil,Table\nDee,x\nCy,y\nBo,y\nAda,x\n",
        "Week,Name,Group\n1,Ada,1\n1,Dee,1\n2,Bo,1\n2,Cy,1\n2,Ada,2\n",
    ] {
        folder.write("past.csv", text);
        assert_eq!(
            result(&folder, "--avoid past.csv")["groups"],
            second,
            "{text}"
        );
    }

    // A table that has been through two rounds keeps both.
    folder.expect(
        "robcol group one.csv -k 2 --avoid one.csv -o two.csv",
        0,
        "",
    );
    let third = folder.json("robcol group two.csv -k 2 --avoid two.csv -o three.csv --json");
    assert_eq!(third["groups"], json!([["Ada", "Bo"], ["Cy", "Dee"]]));
    assert_eq!(result(&folder, "--avoid three.csv")["misses"], 2);
}

#[test]
fn the_table_comes_back_whole_and_text_stays_text() {
    let folder = Folder::new();
    let table = "Name,Phone,<b>Kind</b>\n=1+1,007,<i>\n<script>,+44 1,x\nC,009,<i>\nD,010,x\n";
    folder.write("club.csv", table);
    folder.write(
        "rules.csv",
        "groups,Red,Blue\nfixed,C,Blue\ntogether,C,D\nwish,D,<script>\n",
    );
    folder.expect(
        &format!("{TWO} --rules rules.csv -o t.csv -o t.html"),
        0,
        "",
    );

    let written = folder.read("t.csv");
    assert!(
        written.contains("'=1+1,007,<i>,Red") && written.contains("D,010,x,Blue"),
        "{written}"
    );
    let page = folder.read("t.html");
    assert!(page.contains("D wished to be with &lt;script&gt;") && page.contains("<svg"));
    assert!(!page.contains("<script") && !page.contains("<i>") && !page.contains("<b>Kind"));
}
