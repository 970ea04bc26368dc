from bus.service import Service

SERVICE = Service("pwave", reads=(), after=("replayer", "rpeak"), make_core=lambda setup: None)
