//! Forged certificates: true ones that are changed at random, or shown for an easier instance.

use rand::RngExt;
use robcol_check::{Certificate, CheckError, Claim, check};
use robcol_core::search::Mapping;
use robcol_core::{Capacity, ClassSize, Cost, Instance, InstanceBuilder, Stop};
use serde_json::Value;

use crate::brute_force;

/// How forgeries have fared. A test is only of worth if both counts are large.
#[derive(Default)]
pub struct Forgeries {
    /// The checker accepted them, and they were true.
    pub accepted: usize,
    /// They were false, and the checker refused them.
    pub false_refused: usize,
}

impl Forgeries {
    /// Tries about a hundred forgeries of a true certificate, and panics if a false one is
    /// accepted.
    pub fn try_on(&mut self, original: &Instance, certificate: &Value, rng: &mut impl RngExt) {
        for round in 0..12 {
            let instance = if round < 2 {
                original.clone()
            } else {
                easier(original, rng)
            };
            let optimum = brute_force(&instance);
            let paid = Mapping::of_rules(&instance).unwrap().paid();

            for changes in [0, 1, 1, 1, 2, 2, 3, 4] {
                let mut forged = certificate.clone();
                // The header is made to fit, so that only the mathematics can refuse.
                forged["colors"] = instance.colors().into();
                forged["unit_exponent"] = instance.unit().exponent().into();
                if rng.random_bool(0.3)
                    && let Some(part) = forged["parts"].get_mut(0)
                {
                    part["bound"] = (part["bound"].as_i64().unwrap() + 1).into();
                }
                for _ in 0..changes {
                    mutate(&mut forged["parts"], rng);
                }

                // The claim is all that the parts would prove.
                let total = forged["parts"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter_map(|part| part["bound"].as_i64())
                    .fold(paid, i64::saturating_add);
                let claim = if forged["claim"].is_object() {
                    Claim::LowerBound(total)
                } else {
                    Claim::Infeasible
                };
                forged["claim"] = serde_json::to_value(claim).unwrap();

                let accepts = checked(&instance, &forged).is_ok();
                assert!(
                    !accepts || is_true(claim, optimum),
                    "{forged} for {instance:?}"
                );
                self.accepted += usize::from(accepts);
                self.false_refused += usize::from(!is_true(claim, optimum));
            }
        }
    }
}

/// The checker's verdict on a certificate in JSON.
pub fn checked(instance: &Instance, certificate: &Value) -> Result<Claim, CheckError> {
    check(
        instance,
        &Certificate::from_json(&certificate.to_string())?,
        &Stop::new(),
    )
}

fn is_true(claim: Claim, optimum: Option<Cost>) -> bool {
    optimum.is_none_or(|optimum| matches!(claim, Claim::LowerBound(bound) if bound <= optimum))
}

/// Changes, drops or repeats something at a random place.
fn mutate(value: &mut Value, rng: &mut impl RngExt) {
    match value {
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            let choices = [
                old.saturating_add(1),
                old.saturating_sub(1),
                old.saturating_mul(2),
                old / 2,
                old.saturating_neg(),
                0,
                i64::MAX,
            ];
            *value = choices[rng.random_range(0..choices.len())].into();
        }
        Value::Array(items) if !items.is_empty() => {
            let at = rng.random_range(0..items.len());
            let other = rng.random_range(0..items.len());
            match rng.random_range(0..12) {
                0 => drop(items.remove(at)),
                1 => items.insert(other, items[at].clone()),
                2 => items.swap(at, other),
                _ => mutate(&mut items[at], rng),
            }
        }
        Value::Array(items) => items.push(rng.random_range(0..4).into()),
        Value::Object(entries) => {
            let at = rng.random_range(0..entries.len());
            mutate(entries.values_mut().nth(at).unwrap(), rng);
        }
        _ => {}
    }
}

/// The instance with one pair made free, cheaper or no longer an edge, with one more color, or with
/// a looser rule.
fn easier(instance: &Instance, rng: &mut impl RngExt) -> Instance {
    let n = instance.vertex_count();
    let mut builder = InstanceBuilder::new(n).unwrap();
    let changed = (rng.random_range(0..n), rng.random_range(0..n));
    for (u, v) in (0..n).flat_map(|v| (0..v).map(move |u| (u, v))) {
        let touched = changed == (u, v) || changed == (v, u);
        let penalty = if touched {
            instance.penalty(u, v) / rng.random_range(2..50)
        } else {
            instance.penalty(u, v)
        };
        if instance.is_edge(u, v) && !touched {
            builder.edge(u, v).unwrap();
        } else {
            builder
                .penalty(u, v, instance.unit().decimal(penalty))
                .unwrap();
        }
    }

    let mut rules = instance.rules().clone();
    let more = usize::from(changed.0 == changed.1 && rules.color_names.is_empty());
    if !rules.is_empty() {
        rules.allowed.remove(&changed.0);
        rules.color_costs.retain(|&(v, _), _| v != changed.1);
        match &mut rules.class_size {
            ClassSize::AtMost(most) => *most += rng.random_range(0..2),
            ClassSize::Between(least, _) => *least -= rng.random_range(0..2),
            _ => {}
        }
        if let Some(size) = rules.sizes.get_mut(changed.1) {
            *size /= 2;
        }
        if let Capacity::All(capacity) = &mut rules.capacity {
            *capacity += *capacity / rng.random_range(2..20);
        }
    }
    builder
        .build(instance.colors() + more)
        .unwrap()
        .0
        .with_rules(rules)
        .unwrap()
}
