//! Errors and warnings, as data.

use iterfilt::{Fill, HintValue, Job, Phrase, Place, Problem, ProblemKind, Reading, Samples, Settings};

fn reading(change: fn(&mut Reading)) -> Reading {
    let mut reading = Reading::default();
    change(&mut reading);
    reading
}

/// The refusal, or else the first warning; and whether it is a refusal.
fn first_problem(text: &str, reading: &Reading) -> (Problem, bool) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    iterfilt::read(&file, reading)
        .map_or_else(|problem| (problem, true), |record| (record.warnings()[0].clone(), false))
}

#[test]
fn a_problem_with_a_file_has_its_kind_value_line_and_remedy() {
    use ProblemKind::*;
    let plain = Reading::default;
    let cases = [
        (
            "x\n1\n2\nabc\n4\n5\n",
            plain(),
            NotANumber,
            Some("abc"),
            Some(4),
            &["missing", "decimal", "lines"][..],
        ),
        ("x\n1\nNaN\n3\n", plain(), Gap, Some("NaN"), Some(3), &["fill", "fill"]),
        ("x\n1\n2\n-inf\n", plain(), Infinite, Some("-inf"), Some(4), &["missing", "fill"]),
        (
            "t,x\n2024-01-30,1\n2024-01-31,5\n2024-01-32,2\n2024-02-02,3\n",
            plain(),
            NotATime,
            Some("2024-01-32"),
            Some(4),
            &["time_format", "time"],
        ),
        ("a,b\n1,5\n0,7\n3,6\n", plain(), Ambiguous, None, None, &["column", "column", "column"]),
        (
            "a,b\n1,5\n0,7\n3,6\n",
            reading(|own| own.column.push("--c".into())),
            NoMatch,
            Some("--c"),
            None,
            &[],
        ),
        ("1 2\n4 3\n", reading(|own| (own.field, own.despike) = (true, true)), BadOption, None, None, &[]),
        ("", plain(), Empty, None, None, &[]),
        ("%PDF-1.4\n", plain(), Unsupported, Some("a PDF document"), None, &[]),
        (
            "x\n315.7\n-99.99\n317.1\n",
            plain(),
            Marker,
            Some("-99.99"),
            Some(3),
            &["missing", "fill", "missing"],
        ),
        (
            "t (s),x\n0,1\n1,5\n2,2\n2,3\n3,1\n4,6\n",
            plain(),
            UnevenTime,
            Some("2"),
            Some(5),
            &["resample", "rate"],
        ),
    ];
    for (text, reading, kind, value, line, options) in cases {
        let (problem, is_refusal) = first_problem(text, &reading);
        let own_line = problem
            .places()
            .iter()
            .find_map(|place| if let Place::Line(line) = place { Some(*line) } else { None });
        assert_eq!((problem.kind(), problem.value(), own_line), (kind, value, line), "{problem}");
        assert!(problem.remedy().hints().map(|hint| hint.option).eq(options.iter().copied()), "{problem}");
        let (Place::Input(path), words) = (&problem.places()[0], problem.to_string()) else {
            panic!("{problem}")
        };
        assert!(
            is_refusal
                && words.starts_with(&format!("{path}: "))
                && words.ends_with(&problem.remedy().to_string())
        );
    }
}

#[test]
fn options_are_spelt_by_the_caller_and_the_users_text_is_left_alone() {
    let (problem, _) =
        first_problem("`fill` --rate\n315.7\n-99.99\n317.1\n", &reading(|own| own.delimiter = Some(';')));
    let values: Vec<_> = problem.remedy().hints().map(|hint| hint.value.clone()).collect();
    assert_eq!(
        values,
        [
            HintValue::Number("-99.99".into()),
            HintValue::Word("predict".into()),
            HintValue::Word("none".into())
        ]
    );
    let words = problem.worded(&|hints| format!("<{} options>", hints.len()));
    assert!(
        words.contains("line 3, column 1 (\"`fill` --rate\"): -99.99 looks")
            && words.ends_with("; add <2 options>; or if it was measured, <1 options>"),
        "{words}"
    );
    assert!(problem.to_string().contains("add `missing = -99.99` and `fill = predict`"));
}

#[test]
fn the_methods_and_the_systems_errors_keep_what_they_held() {
    let (good, huge) = ([1.0; 9], [1.0, 2.0, 1e300, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let record = Samples::new([&good, &huge]).with_fill(Fill::Linear).check().unwrap();
    let problem = Job::default().decompose(&record).err().unwrap();
    assert_eq!((problem.kind(), problem.value()), (ProblemKind::OverLimit, Some("1e300")));
    assert_eq!(problem.places(), [Place::Channel(1), Place::Index(2)]);

    let job = Job::default().with_settings(Settings::default().with_max_steps(0));
    let problem = job.prepare(&record).err().unwrap();
    assert_eq!(
        problem.worded(&|hints| hints[0].option.to_uppercase()),
        "MAX_STEPS is 0, but must be from 1 to 1000000000"
    );

    let problem = iterfilt::read("no such file", &Reading::default()).unwrap_err();
    assert_eq!(
        (problem.kind(), problem.places()),
        (ProblemKind::Io, &[Place::Input("no such file".into())][..])
    );
    assert_eq!(problem.io_kind(), Some(std::io::ErrorKind::NotFound));
}

#[test]
fn only_the_programs_own_words_name_options() {
    let own = Phrase::from("give `by` and `column=`, or `wrapped=true`, `fill=predict` or `rate=2.5`");
    let expected = [
        ("by", HintValue::Unchanged),
        ("column", HintValue::Any),
        ("wrapped", HintValue::On),
        ("fill", HintValue::Word("predict".into())),
        ("rate", HintValue::Number("2.5".into())),
    ];
    assert!(own.hints().map(|hint| (hint.option, hint.value.clone())).eq(expected));

    let (problem, _) = first_problem("x\n1\n2\n`force=true`\n4\n5\n", &Reading::default());
    let message = problem.worded(&|hints| format!("<{}>", hints[0].option));
    assert!(message.contains("`force=true`") && message.contains("<missing>"), "{message}");
}
