//! Why a model is infeasible, as the sum of bounds that it is.

use optverify_core::text::{Brief, Figure, Named};
use optverify_proto::v1::{Conclusion, Contradiction, EntityKind, Proof};

use super::style::{BOLD, aligned, styled};

pub(super) fn render(contradiction: &Contradiction, proof: Option<&Proof>) -> String {
    let rows: Vec<[String; 5]> = (contradiction.premises.iter())
        .map(|premise| {
            let entity = premise.entity.clone().unwrap_or_default();
            let has_bound = ![EntityKind::ConeConstraint, EntityKind::Sos1Constraint, EntityKind::Sos2Constraint]
                .contains(&entity.kind());
            let relation = if premise.upper { "<=" } else { ">=" };
            let [named, relation, bound] = match has_bound {
                true => [format!("({}", Named(&entity)), relation.into(), format!("{})", Figure(premise.bound))],
                false => [format!("({})", Named(&entity)), String::new(), String::new()],
            };
            let multiplier = premise.multiplier.map_or(String::new(), |multiplier| Brief(multiplier).to_string());
            [multiplier, premise.multiplier.map_or("", |_| "*").into(), named, relation, bound]
        })
        .collect();
    let heading = match (proof.is_some_and(|proof| proof.conclusion() == Conclusion::Infeasible), contradiction.gain) {
        (false, _) => "The dual ray adds up these bounds of the model, largest multipliers first:",
        (true, Some(_)) => "The proof adds up these bounds of the model, largest multipliers first:",
        (true, None) => "The proof uses these bounds of the model:",
    };
    let mut text = styled(BOLD, heading) + "\n";
    text.extend(aligned(&rows, &[0]).into_iter().map(|row| format!("  {row}\n")));
    if contradiction.premise_count > rows.len() as u64 {
        text += &format!(
            "  ... and {} more; --max-diagnostics lists more\n",
            contradiction.premise_count - rows.len() as u64
        );
    }
    let Some(gain) = contradiction.gain else {
        return text + "No point meets them all, with whole values for any integers.\n";
    };
    text += &format!("Every variable cancels, which leaves the contradiction 0 >= {}.\n", Brief(gain));
    text + if contradiction.irreducible { "Without any one of them, the others can hold.\n" } else { "" }
}
