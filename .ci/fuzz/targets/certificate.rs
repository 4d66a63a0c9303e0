//! The checker, on small instances made to fit the certificate's header. What it accepts must be
//! true.

#![no_main]

use robcol_check::{Certificate, Claim, check};
use robcol_core::Stop;
use robcol_testing::{Penalties, brute_force, random_instance};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(mut certificate) = Certificate::from_json(text) else {
        return;
    };
    let n = certificate.vertices.clamp(1, 9);
    let k = certificate.colors.clamp(1, 12);
    for kind in [Penalties::Uniform, Penalties::Unit, Penalties::Long] {
        let instance = random_instance(n, k, 0.3, kind, 1);
        (certificate.vertices, certificate.colors) = (n, k);
        certificate.unit_exponent = instance.unit().exponent();
        if let (Ok(claim), Some(optimum)) = (
            check(&instance, &certificate, &Stop::new()),
            brute_force(&instance),
        ) {
            assert!(matches!(claim, Claim::LowerBound(bound) if bound <= optimum));
        }
    }
});
