//! A table with a row for each region, and its neighbors listed in a cell or along the row. Such
//! lists are known by their items, which are the names of other rows.

use foldhash::HashSet;

use super::body::Body;
use crate::error::{Result, invalid};
use crate::listing;
use crate::numbers::is_missing;
use crate::read::draft::Draft;
use crate::read::neighborhood::Neighborhood;
use crate::read::reading::Context;
use crate::read::tables::enrolments::Splitter;
use crate::read::{Format, ListSeparator, ReadOptions, Role};
use crate::table::{Row, restored};
use crate::text::loosened;

/// Lists are looked for in this many rows,
const SAMPLE_ROWS: usize = 200;
/// and in no more columns than this.
const MAX_COLUMNS: usize = 100;
/// This share of the items name rows. The others may lie beyond the edge of the map.
const KNOWN_SHARE: f64 = 0.7;
/// One row in this many has several neighbors.
const LISTING_FRACTION: usize = 5;
/// Lists are borders beyond doubt if no more than one entry in this many is one-sided.
const ONE_SIDED_FRACTION: usize = 5;

pub(super) struct Lists {
    region: usize,
    columns: Vec<usize>,
    /// The names of the rows, as [`loosened`] gives them.
    known: HashSet<String>,
    separator: Option<ListSeparator>,
}

/// Whether the table has lists of neighbors that name each other, and so can be nothing else.
pub(super) fn are_mutual(body: &Body, options: &ReadOptions) -> bool {
    Lists::find(body, options).is_some_and(|lists| lists.are_mutual(body))
}

impl Lists {
    pub(super) fn find(body: &Body, options: &ReadOptions) -> Option<Self> {
        let stated = |role| -> Vec<usize> {
            if !body.roles.is_stated(role) {
                return Vec::new();
            }
            body.roles.all(role).map(|(column, _)| column).collect()
        };
        let stated_regions = stated(Role::A);
        let stated_lists = stated(Role::B);
        let sample = body.sample(SAMPLE_ROWS);
        let mut columns = sample.data_columns();
        columns.truncate(MAX_COLUMNS);

        let regions = if stated_regions.is_empty() {
            columns.clone()
        } else {
            stated_regions
        };
        if stated_lists.len() > 1 {
            return Some(Self::new(body, *regions.first()?, stated_lists, options));
        }
        let may_be_list = |&column: &usize| {
            sample
                .values(column)
                .any(|text| text.contains([' ', ',', ';', '|', '/', '+', '\n']))
        };
        let mut in_cells = if stated_lists.is_empty() {
            columns.clone()
        } else {
            stated_lists.clone()
        };
        in_cells.retain(may_be_list);
        let is_ragged =
            stated_lists.is_empty() && sample.rows.iter().any(|row| row.width() != body.width);
        if in_cells.is_empty() && !(is_ragged && body.width > 2) {
            return None;
        }

        // A caller who names the separator needs no evidence.
        if options
            .list
            .is_some_and(|separator| separator != ListSeparator::Nothing)
            && let Some([region, list]) = body.roles.ends().or(columns.clone().try_into().ok())
        {
            return Some(Self::new(body, region, vec![list], options));
        }

        for &region in regions.iter().filter(|&&region| body.is_unique(region)) {
            let mut lists = Self::new(body, region, Vec::new(), options);
            for &column in in_cells.iter().filter(|&&column| column != region) {
                lists.columns = vec![column];
                if lists.fit(&sample) && !lists.has_more_beside(body) {
                    return Some(lists);
                }
            }
            // Numbers along a row could as well be weights, unless they bear each other out.
            lists.columns = (region + 1..body.width).collect();
            let is_sound = |all: Neighborhood| all.one_sided() == 0;
            if is_ragged && lists.fit(&sample) && lists.neighborhood(body).is_ok_and(is_sound) {
                return Some(lists);
            }
        }
        None
    }

    fn new(body: &Body, region: usize, columns: Vec<usize>, options: &ReadOptions) -> Self {
        let known = body
            .values(region)
            .map(|name| loosened(restored(name)).into_owned())
            .collect();
        Self {
            region,
            columns,
            known,
            separator: options.list,
        }
    }

    fn knows(&self, name: &str) -> bool {
        self.known.contains(&*loosened(name))
    }

    /// Whether a list goes on past the last heading, as one without quotes does.
    fn has_more_beside(&self, body: &Body) -> bool {
        let headed = body.header.map_or(body.width, Row::width);
        self.columns == [headed - 1] && headed < body.width
    }

    fn neighbors<'a>(&self, row: Row<'a>) -> Vec<&'a str> {
        let mut neighbors = Vec::new();
        for &column in self
            .columns
            .iter()
            .take_while(|&&column| column < row.width())
        {
            match self.separator {
                Some(separator) => {
                    neighbors.extend(Splitter::At(separator).split(row.cell(column)))
                }
                None => neighbors.extend(listing::items(restored(row.text(column)), |name| {
                    self.knows(name)
                })),
            }
        }
        // An island has a word for nothing.
        neighbors.retain(|name| self.knows(name) || !is_missing(name));
        neighbors
    }

    fn fit(&self, sample: &Body) -> bool {
        let lists: Vec<_> = sample.rows.iter().map(|&row| self.neighbors(row)).collect();
        let items = lists.iter().flatten();
        let known = items.clone().filter(|name| self.knows(name)).count();
        let several = lists.iter().filter(|list| list.len() > 1).count();
        known as f64 >= KNOWN_SHARE * items.count() as f64
            && LISTING_FRACTION * several >= lists.len().max(1)
    }

    fn are_mutual(&self, body: &Body) -> bool {
        self.neighborhood(body)
            .is_ok_and(|all| ONE_SIDED_FRACTION * all.one_sided() <= all.borders())
    }

    fn neighborhood<'a>(&self, body: &Body<'a>) -> Result<Neighborhood<'a>> {
        let mut neighborhood = Neighborhood::default();
        for &row in &body.rows {
            for &column in self
                .columns
                .iter()
                .take_while(|&&column| column < row.width())
            {
                row.value(column)?;
            }
            let region = row.name(self.region)?;
            if region.is_empty() {
                return Err(row.locate(invalid("the row has neighbors, but no name of its own")));
            }
            neighborhood.regions.push((region, self.neighbors(row)));
        }
        Ok(neighborhood)
    }

    pub(super) fn read(&self, body: &Body, context: &mut Context) -> Result<Draft> {
        context.read_as(Format::Edges, "each region's neighbors in a list");
        let mut used = vec![(Role::A, self.region)];
        used.extend(self.columns.iter().map(|&column| (Role::B, column)));
        body.report(&used, context)?;

        let neighborhood = self.neighborhood(body)?;
        let is_listed = |name: &str| {
            neighborhood
                .regions
                .iter()
                .any(|(_, all)| all.contains(&name))
        };
        if body
            .header
            .is_some_and(|header| !is_listed(header.text(self.region)))
        {
            body.confirm_header(context);
        }
        neighborhood.into_draft(context)
    }
}
