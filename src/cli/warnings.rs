//! `-W`, `-D` and `-A`. The later flag wins whichever it is, so the three are parsed together.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::diagnostics::{Level, Levels, Warning};

const EVERY_WARNING: &str = "all";

const FLAGS: [(char, &str, Level, &str); 3] = [
    ('W', "warn", Level::Warn, "Show a warning"),
    ('D', "deny", Level::Deny, "Make a warning an error"),
    ('A', "allow", Level::Allow, "Hide a warning"),
];

pub(super) struct WarningFlags {
    pub(super) levels: Levels,
}

impl Args for WarningFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(short, long, level, help)| {
            let names = [EVERY_WARNING].into_iter().chain(Warning::ALL.map(Warning::name));
            Arg::new(long)
                .short(short)
                .long(long)
                .help(help)
                .value_name("WARNING")
                .value_parser(PossibleValuesParser::new(names))
                .hide_possible_values(level != Level::Warn)
                .value_delimiter(' ')
                .action(ArgAction::Append)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        WarningFlags::augment_args(command)
    }
}

impl FromArgMatches for WarningFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<WarningFlags, clap::Error> {
        let mut flags = WarningFlags { levels: Levels::default() };
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let mut given = Vec::new();
        for (_, long, level, _) in FLAGS {
            let names = matches.get_many::<String>(long).into_iter().flatten();
            let positions = matches.indices_of(long).into_iter().flatten();
            given.extend(positions.zip(names).map(|(position, name)| (position, name.as_str(), level)));
        }
        given.sort_by_key(|&(position, ..)| position);
        for (_, name, level) in given {
            let named = Warning::ALL.into_iter().filter(|warning| [EVERY_WARNING, warning.name()].contains(&name));
            named.for_each(|warning| self.levels.set(warning, level));
        }
        Ok(())
    }
}
