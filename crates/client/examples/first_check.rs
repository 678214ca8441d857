//! Starts the server on loopback, sends it a solver's answer through the client, and prints the diagnostics.
//!
//! The answer is the point that OR-Tools' PDLP calls optimal for `workshop.mps` at a tolerance of 1e-3.

use std::{error::Error, io::Write, path::Path};

use optverify_client::{
    Check, Client,
    proto::{
        mathopt::{ModelProto, SolutionProto},
        v1::Report,
    },
};
use optverify_formats::Reader;
use optverify_server::{Config, Server};
use prost::Message;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    run(&mut std::io::stdout()).await
}

pub async fn run(output: &mut impl Write) -> Result<(), Box<dyn Error>> {
    // The same server as `optverify serve`, on a port that the system picks.
    let mut config = Config::default();
    config.listen = "127.0.0.1:0".parse()?;
    let server = Server::bind(config).await?;
    let address = server.address().to_string();
    tokio::spawn(server.run(std::future::pending()));

    let (model, solution) = read_messages()?;
    let client = Client::new(address)?;
    let report = client.model(&model).verify(Check::solution(solution)).await?;
    Ok(print(&report, output)?)
}

/// A solver's process would have both messages in hand.
fn read_messages() -> Result<(ModelProto, SolutionProto), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let mut reader = Reader::new();
    let model = reader.model(reader.open_path(&folder.join("workshop.mps"))?)?;
    let answer = reader.answer(reader.open_path(&folder.join("workshop-pdlp.json"))?, &model, None)?;
    Ok((ModelProto::decode(model.encoded().clone())?, SolutionProto::decode(answer.encoded().clone())?))
}

/// Each figure is a field of the report, so a program need parse no message.
fn print(report: &Report, output: &mut impl Write) -> std::io::Result<()> {
    writeln!(output, "verdict: {:?}", report.verdict())?;
    writeln!(output, "summary: {}", report.summary)?;
    for diagnostic in &report.diagnostics {
        writeln!(output, "\n{:?} {:?}", diagnostic.severity(), diagnostic.code())?;
        writeln!(output, "  field:     {}", diagnostic.field)?;
        if let Some(entity) = &diagnostic.entity {
            writeln!(output, "  entity:    {} (id {})", entity.name, entity.id)?;
        }
        writeln!(output, "  value:     {}", diagnostic.value())?;
        writeln!(output, "  limit:     {}", diagnostic.limit())?;
        writeln!(output, "  violation: {}", diagnostic.violation())?;
        writeln!(output, "  tolerance: {}", diagnostic.tolerance())?;
        for term in &diagnostic.terms {
            let name = term.entity.as_ref().map_or("", |entity| &entity.name);
            writeln!(output, "  term:      {} * {name} at {}", term.coefficient, term.value)?;
        }
    }
    Ok(())
}
