from bus.messages import Resp
from bus.service import Service

SERVICE = Service("apnea", reads=(Resp,), after=("replayer",), make_core=lambda setup: None)
