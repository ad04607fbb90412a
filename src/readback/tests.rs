//! Results that no source program gives: foreign, ill-formed and cyclic nets.
