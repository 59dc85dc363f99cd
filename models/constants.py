"""Physical constants in SI units (CODATA 2022)."""

import math

SPEED_OF_LIGHT = 299_792_458.0
MU_0 = 1.25663706127e-6
ETA_0 = MU_0 * SPEED_OF_LIGHT
DB_PER_NEPER = 20 / math.log(10)
