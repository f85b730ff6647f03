//! Empty. Its manifest gives `syn` the features that PyO3 asks for, so that the tests and the Python package
//! share their build of every crate that uses a derive.
