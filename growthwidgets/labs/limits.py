"""How large a lab and its hand-ins may be."""

LAB_BYTES = 200_000
QUESTIONS = 50
OPTIONS = 20
SIMULATED_FISH = 100_000

ID_CHARACTERS = 60
ANSWER_CHARACTERS = 5_000
HAND_IN_BYTES = 2 * 2**20

FILES = 10_000  # in one folder or zip
ALL_BYTES = 200 * 2**20  # of those files, unpacked
