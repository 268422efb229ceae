"""Why a span of an ECG cannot be read."""

MISSING = "missing samples"
FLAT = "flat signal"
NOISY = "noisy signal"
RESHAPED = "change of QRS shape"
SILENT = "no heartbeat"
