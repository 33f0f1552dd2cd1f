"""Settings, URLs, the command line, the demo, and pages that span apps."""

import gc

# Tables and pages are many small objects that stay alive. By default Python would spend a quarter
# of its time looking them over.
gc.set_threshold(20_000, 10, 10)
