//! The frame of a page.

use robcol_report::escaped;

const STYLE: &str = include_str!("page.css");

/// A page that prints well, with no scripts and nothing to fetch. The title is text, `lead` and `body`
/// are HTML, and `style` adds to that of all pages.
pub fn page(title: &str, lead: &str, style: &str, body: &str) -> String {
    let title = escaped(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n{style}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n<p class=\"lead\">{lead}</p>\n{body}</body>\n</html>\n"
    )
}
