//! A running gateway: the parts put together, and what programs that embed Plinth hold.
