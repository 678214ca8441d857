//! The README's first command prints what the README shows.

#[allow(dead_code, reason = "its main is not called")]
#[path = "../../examples/first_check.rs"]
mod example;

#[tokio::test]
async fn the_readme_shows_its_output() {
    let mut output = Vec::new();
    example::run(&mut output).await.unwrap();
    let output = String::from_utf8(output).unwrap();
    assert!(output.starts_with("verdict: Rejected"), "{output}");
    assert!(include_str!("../../../../README.md").contains(&format!("```text\n{output}```")), "{output}");
}
