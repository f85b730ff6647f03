//! `iterfilt verify`.

use crate::Folder;

#[test]
fn a_claim_as_json_on_a_researchers_signal() {
    let folder = Folder::new();
    folder.write("own.txt", (0..60).map(|i| format!("{}\n", i * i % 13)).collect::<String>());
    let json = folder.succeeds("verify theorem-5 --json --signal own.txt --mask-length 6.5 --save numbers");
    let claim = &serde_json::from_str::<serde_json::Value>(&json).unwrap()["claims"][0];
    assert!(
        claim["name"] == "theorem-5"
            && claim["holds"] == true
            && claim["cases"][0]["description"].to_string().contains("n = 60")
    );
    assert_eq!(folder.column("numbers/spectrum.csv", "fft_engine").len(), 60);
}

#[test]
fn only_a_failed_claim_exits_with_1() {
    let folder = Folder::new();
    assert!(folder.succeeds("verify corollary-1 --filter 1,1,1").contains("not doubly convolved"));
    let text = folder.succeeds("verify theorem-1 --filter 1,1,1");
    assert!(!text.contains("holds") && text.contains("does not use the given filter"), "{text}");
    assert!(folder.succeeds("verify stability --filter 1,1,1").contains("Not on your case"));
    folder.fails("verify corollary-1 --counter-examples", 1, "2 of 2 claims fail");
    folder.fails("verify theorem-9", 2, "theorem-5");
    folder.fails("verify --size 100000", 2, "2048");
}
