from bus.service import Service

SERVICE = Service("bci", reads=(), after=("replayer",), make_core=lambda setup: None)
