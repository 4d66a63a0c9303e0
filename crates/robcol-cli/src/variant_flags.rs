//! The flags that vary a formulation.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use robcol::Instance;
use robcol::formats::sheets::{Naming, quoted};
use robcol::model::{Order, Variant};

use crate::streams::read_text;

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct VariantFlags {
    /// The order of the vertices in a model: file, degree, clique or random. Or the first vertices, with commas
    /// between them or in a file. `bounds` takes several
    #[arg(long, value_name = "ORDER")]
    order: Vec<String>,
    /// Leave out these families of rows of a strong model, such as mates,third or class-sizes
    #[arg(long, value_name = "ROWS", value_delimiter = ',')]
    pub without: Vec<String>,
}

impl VariantFlags {
    /// Those that name files.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.order
            .iter()
            .filter(|text| is_file(text))
            .map(PathBuf::from)
    }

    /// For a command that has one model.
    pub fn variant(&self, instance: &Instance, seed: u64) -> anyhow::Result<Variant> {
        let mut orders = self.orders(instance, seed)?;
        ensure!(orders.len() <= 1, "only bounds takes more than one --order");

        let mut variant = Variant::default();
        variant.order = orders.pop();
        variant.without.clone_from(&self.without);
        Ok(variant)
    }

    pub fn orders(&self, instance: &Instance, seed: u64) -> anyhow::Result<Vec<Order>> {
        let mut orders = Vec::new();
        for text in &self.order {
            let named: Option<Vec<_>> = text
                .split(',')
                .map(|name| Order::named(name.trim(), seed))
                .collect();
            match named {
                Some(named) => orders.extend(named),
                None => orders.push(Order::Listed(listed(text, instance)?)),
            }
        }
        Ok(orders)
    }
}

fn is_file(text: &str) -> bool {
    Order::named(text, 0).is_none() && Path::new(text).is_file()
}

fn listed(given: &str, instance: &Instance) -> anyhow::Result<Vec<usize>> {
    let mut text = given.to_owned();
    if is_file(given) {
        text = read_text(Path::new(given))?;
    }

    let naming = Naming::new((0..instance.vertex_count()).map(|v| instance.label(v).into_owned()));
    let mut vertices = Vec::new();
    for line in text.lines().map(str::trim) {
        // A name may have commas and spaces of its own.
        if let Some(v) = naming.position(line) {
            vertices.push(v);
            continue;
        }

        let separator = [',', ';', '\t'].into_iter().find(|&own| line.contains(own));
        let names = line.split(separator.unwrap_or(' ')).map(str::trim);
        for name in names.filter(|name| !name.is_empty()) {
            let unknown = || {
                format!(
                    "--order is file, degree, clique, random, or vertices, and {} is none of those{}",
                    quoted(name),
                    naming.hint(name)
                )
            };
            vertices.push(naming.position(name).with_context(unknown)?);
        }
    }
    Ok(vertices)
}
