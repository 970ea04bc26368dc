"""What a user calls: the command line, the supervisor, the referee and evaluation. May import all."""
