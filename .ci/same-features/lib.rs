//! Empty. Its manifest gives shared crates the features that PyO3 asks for, so that the tests and the Python
//! package share one build.
