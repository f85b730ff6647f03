//! Released names and shapes that have moved inside. That this compiles is most of the test.

use std::borrow::Cow;

macro_rules! engine_gives_the_method {
    ($($engine:ident),+) => {$({
        #[allow(unused_imports)]
        use $engine::{
            Boundary, CurveRule, Curves, Decomposer, Decomposition, EndReason, Engine, Error, Filter, Guide, Imf,
            JointRule, MaskRule, Preset, Progress, Result, Scaling, Schedule, Settings, Shape, StopReason, StopRule,
            a_priori_steps, engine::{Checkpoint, Sifted, Sifter, StopTest}, find_extrema,
        };
        fn can_move_between_threads<T: Send>() {}
        can_move_between_threads::<Decomposer>();
        assert_eq!(Settings::adaptive(), iterfilt::Settings::adaptive());
    })+};
}

#[test]
fn each_engine_gives_all_of_the_method() {
    engine_gives_the_method!(if_direct, if_fft, if_matrix);
}

#[test]
fn both_readers_keep_their_options_and_their_records() {
    let mut options = if_io::ReadOptions::default();
    (options.columns, options.skip_rows, options.delimiter) = (vec!["b".into()], 1, Some(b'|'));
    (options.missing, options.fill) = (vec!["-1".into()], Some(if_io::Fill::Linear));
    let if_io::Record { mut channels, .. } =
        if_io::read_bytes(b"7|7\na|b\n5|1\n3|-1\n4|4\n", &options).unwrap();
    let if_io::Channel { samples, .. }: if_io::Channel = channels.remove(0);
    assert_eq!(samples, vec![1.0, 2.5, 4.0]);

    let record = iterfilt::Samples::new([&samples]).check().unwrap();
    let iterfilt::Channel { samples: Cow::Borrowed(same), number: 1, .. } = &record.channels()[0] else {
        panic!()
    };
    assert_eq!(*same, samples);

    let mut reading = iterfilt::Reading::default();
    reading.rate = Some(0.0);
    let outcome: iterfilt::Result<()> = reading.validate();
    assert!(matches!(
        outcome,
        Err(iterfilt::Error::Method(iterfilt::MethodError::Setting { name: "rate", .. }))
    ));
    let outcome: if_io::Result<if_io::Fill> = "cubic".parse();
    assert!(matches!(outcome, Err(if_io::Error::Usage(_))));
}
