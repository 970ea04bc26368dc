from bus.service import Service

SERVICE = Service("pacer", reads=(), after=("replayer", "rpeak"), make_core=lambda setup: None)
