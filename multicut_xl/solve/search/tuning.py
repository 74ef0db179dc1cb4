"""These are the tuned figures of the search. None of them affects whether a plan is valid, or a bound true.

A step of annealing is about a millisecond on one core. A problem's size is its items times its runnable periods.
Charges are a run's costs apart from its paper. "One due period" means that each grade's pieces all fall due at once.
"""

SEED = 0  # Any other serves as well. Trying several shows how much of a difference between two plans is luck.

# How much work the search does

DEFAULT_TIME_LIMIT = 60  # In seconds. A longer one buys more of all the work below, in proportion.
STEPS_PER_SECOND = 600  # Of the time limit. Two cores do three times as many, which leaves room for a slow machine.
ITEMS_THAT_SLOW_A_SOLVE = 100  # More items than this add to a problem's size in proportion.
LARGE_SIZE = 4000  # From here on, column generation stops early, and a dive would take longer than a planner waits.
PRICING_ROUNDS_AT_LARGE_SIZE = 16  # Of column generation. A larger problem gets fewer.

ANNEALING_STEPS = 2300  # These are planned for a usual problem with set-ups.
SMALL_ITEM_COUNT = 20  # With fewer items, the steps fall as this power of them:
SMALL_PROBLEM_EXPONENT = 2
BIG_ITEM_COUNT = 150  # With more items, the steps grow as this power of them:
BIG_PROBLEM_EXPONENT = 0.35
ITEMS_PER_USUAL_EFFORT = 8  # Roll changes and splits leave more to choose. So many items then get the usual steps,
MOST_FACTOR_FOR_MORE_CHOICE = 3.5  # up to so many times.
FACTOR_FOR_REPLANNING = 1.3  # This is the factor instead where a previous plan gives a good start.
FACTOR_FOR_ONE_GRADE = 1.5  # Both cores anneal the same grade, and only the better one counts.
HELPER_STEPS = 500  # Fewer steps do not pay for starting a second process.

STEPS_PER_ITEM_OF_A_RESTART = 45  # With one due period, a longer pass gains less than a fresh start would.
STEPS_PER_ITEM_OF_A_TRIAL = 60  # A week gets one trial of a choice of rolls for so many of its planned steps.
MOST_STARTS = 4
ROLL_CHOICES_PER_TRIAL = 2  # So many choices are made for each that is tried, since the cheapest tend to end best.
ROLL_CHOICE_SHARE = 0.2  # Of a week's steps, this share chooses the rolls.
TRIALS_SHARE = 0.6  # Of the rest, this share tries each choice, and the remainder improves the best.
LEAST_EFFORT_TO_CHOOSE_ROLLS = 0.5  # A search with a smaller share of the usual effort keeps the rolls it is given.
WIDE_GAP = 0.015  # Above this share of the cost, more passes than were planned may be worth their time.
WORTHWHILE_GAIN_SHARE = 0.005  # A pass that gains less than this share of the cost is idle,
IDLE_PASSES = 1  # and so many idle passes in a row end the search.
WORTHWHILE_GAIN_SHARE_IF_ONE_DUE_PERIOD = 0.0005  # Gains then come seldom, so the search waits longer for less.
IDLE_PASSES_IF_ONE_DUE_PERIOD = 2  # It waits for so many idle passes at least,
SECONDS_PER_IDLE_PASS = 15  # and for one for each so many seconds of the time limit.

# Annealing: the passes

TEMPERATURE_SHARE = 0.2  # As a pass starts, a move that costs about this share of a run's charges is still taken.
STEPS_PER_ITEM_TO_COOL = 30  # A shorter pass could not undo what heat does, and starts cooler in proportion.
ROLL_CHANGES_PER_RUN = 0.25  # A run's typical charges count so many roll changes,
SPLITS_PER_RUN = 2  # and so many splits.
MOST_ROUNDS = 12  # Of a pass. The groups of grades are joined after each.
FEWEST_ROUNDS = 2
LEAST_ROUND_STEPS = 120  # A shorter round would go mostly to setting up its programs.
LEAST_ROUND_STEPS_IF_ONE_DUE_PERIOD = 400  # A round must then hold a few large beam searches.
FULL_REBUILD_TRIES = 2  # A fresh pass starts from the best of so many beam searches for each grade,
MOST_RUNS_TO_REBUILD = 40  # unless the grade has more runs than this.
MOST_ITEMS_IN_A_PAIR = 40  # Two grades with no more items than this are annealed together in every other round.

# Annealing: choosing the rolls

ROLL_CHOICE_SWEEPS = 2  # Each grade's rolls are annealed so many times, since they depend on the other grades'.
LIKELY_PIECE_SHARE = 0.65  # A run is guessed to make this share of the pieces that one of its items still needs.
ROLL_CHOICE_TEMPERATURE_SHARE = 0.2  # At first, a choice that costs about this share of a roll change more is taken.
OPEN_CHANCE = 0.15  # That a move opens a mount in a period.
EXCHANGE_CHANCE = 0.5  # That it exchanges one for another. The other moves close one.
PRICING_ROUNDS_AT_START = 12  # The most rounds of column generation for a grade's first choice,
PRICING_ROUNDS_PER_MOVE = 2  # and for each move.
HOPELESS_MARGIN_IN_ROLL_CHANGES = 2  # A move that is too dear by more than this gets no further round.
ROLL_CHOICE_SOLVE_SLOWNESS = 2.8  # With its many columns, a solve takes as long as so many on a set of runs.
ROLL_CHOICE_MOVE_STEPS = 0.1  # The rest of a move counts as so many steps.

# Annealing: the first runs

SCALING_ROUNDS = 12  # The most rounds of slope scaling.
WARM_UP_ROUNDS = 2  # The first rounds leave too few minutes for set-ups, so each replaces the one before.
ROUNDS_WITH_GUESSED_LENGTHS = 2  # In these, every run is taken to be as long as it could be.
SHARE_KEPT_TO_FIT = 0.9  # Where a set of runs does not fit, this share of them is tried next.

# Annealing: the evaluation

CUTS_PER_CHARGE_RANGE = 0.3, 20  # Where a run's charges equal between so many cuts of paper, lengths are kept whole.
COLUMNS_PER_SLOT = 1.5  # Unused columns slow each solve. They are dropped past so many for each slot in use,
SPARE_COLUMNS = 35  # and so many more.
BASE_STEPS_OF_A_SOLVE = 0.25  # A solve counts as so many steps,
ROWS_PER_STEP = 330  # and one more for so many rows.
STEPS_TO_FIND_CANDIDATES = 0.2  # Choosing candidate runs counts as so many,
BASE_STEPS_OF_A_MOVE = 0.05  # and the rest of a move as so many.
HIGHEST_SURCHARGE = 1e9  # For a unit of web length, so that Clp keeps its precision.

# Annealing: the small moves, each with how often it is tried

REPLACE_WEIGHT = 10
SHIFT_WEIGHT = 4
TRANSFER_WEIGHT = 2
RESTORE_WEIGHT = 2
ADD_WEIGHT = 0.5
MOST_RELATED_RUNS = 5  # So many are made optional with a dropped one. With none, the search soon sticks.
WHOLE_ROLL_CHANCE = 0.5  # That a shift or a transfer takes along the other runs on the same roll.
DUAL_NOISE = 0.45  # The move that adds runs varies the items' dual values by this much, on a log scale.

# Annealing: the candidate runs

POOL_PATTERNS_PER_ITEM = 100  # Many more are needed than fill the width best, as their items must also end together.
LEAST_POOL_SIZE = 1000
TRIM_WEIGHT = 2  # To get into the pool, bare trim counts so many times as much as a reduced cost.
PRICED_PERIODS = 8  # The dual values of about so many periods are looked at.
SAMPLED_PATTERNS = 700  # So many of the pool are priced each time.
CANDIDATES_PER_PERIOD = 3  # At a time. Of more, the relaxation takes too many.
CANDIDATE_ROUNDS = 2  # For one move.
PERIODS_IN_A_BATCH = 1.4  # A candidate may make what an item needs in so many periods,
BATCH_NOISE = 0.45  # give or take this much, on a log scale.
TRIM_ALLOWANCE_FACTOR = 1.04  # A piece is worth no more than so many times its bare paper,
BATCH_CHARGE_FACTOR = 1.1  # plus so many times a run's charges for each batch.
SHARE_THAT_THINNING_MAY_SAVE = 0.3  # An estimate may be too dear by this share of its candidates' charges,
MOST_RUNS_THINNED = 2  # and still be thinned out, by so many runs at most.

# Whole runs: what is rebuilt

BEAM_SHARE = 0.22  # Of the annealing's steps.
BEAM_SHARE_WITH_MANY_CUTTERS = 0.6  # The more items a run holds, the less the dual values find,
MANY_CUTTERS = 4
BEAM_SHARE_IF_ONE_DUE_PERIOD = 0.9  # and with no timing to choose, little is left for the other moves.
MOST_FIRST_REBUILD_DEBT = 10  # The other moves of a task may do about so many steps before the beam's first turn.
RELEASED_RANGE = 2, 7  # The fewest and the most runs that are released,
RELEASED_RANGE_IF_ONE_DUE_PERIOD = 3, 30
FEW_RELEASED_BIAS = 2  # with small numbers far likelier, since the work grows as their cube.
RELATED_CHANCE = 0.65  # That the released runs tend to share items; and, apart from that, a mount and a period.
UNRELATED_WEIGHT = 0.3  # A run that shares nothing counts as sharing so many items.
PENALTY_PER_PERIOD_APART = 0.2  # Each period between two runs makes them so much less likely to go together.
MOST_OTHER_MOUNT_PERIODS = 18  # New runs may go on so many beside the vacated ones.
VACATED_THAT_PAY_AGAIN = 0.4  # On average, so many of the vacated mount-periods must earn their roll change again.
LIKELY_SAVING_SHARE = 0.35  # The relaxation may better a plan, so it may be too dear by this share of a run's charges.
BEAM_PLAN_COUNT = 4  # So many plans are evaluated,
RUNNER_UP_SETUP_SHARE = 0.5  # if they are within this share of a set-up of the best.

# Whole runs: the beam

SAMPLES_PER_RUN = 50  # Runs that are drawn at each level, for each released run,
SAMPLES_PER_RUN_IF_ONE_DUE_PERIOD = 130
MOST_SAMPLES = 2500  # up to so many, beyond which the arrays outgrow the processor's cache.
SAMPLES_PER_ITEM = 12  # More for each item of each partial plan would mostly repeat.
SAMPLES_PER_PLAN = 20  # One partial plan is kept for so many samples.
BEAM_START_STEPS = 1.5  # A beam search counts as so many steps,
BEAM_LEVEL_STEPS = 0.5  # so many more for each level,
CELLS_PER_STEP = 80_000  # and one more for so many cells, each of which values one item for one run.
CELLS_PER_SAMPLED_ITEM = 6  # The rest of a sample's work is as much as so many cells for each item.
BEAM_PERIODS = 7  # Those figures hold for up to so many periods. With more, the work grows.

# Whole runs: the estimate of what a partial plan has still to pay

FUTURE_PAPER_FACTOR = 1.02  # A piece will cost so many times its bare paper,
TRIM_FACTOR_RANGE = 0.8, 1.3  # and between so many times that again, as its dual value says.
TOLERANCE_SAVING_FACTOR = 1.15  # A piece is not needed if going without costs less than so many times its paper.
SETUP_SHARE_TO_FINISH = 0.3  # A lane goes on to finish its item if the stock costs less than this share of a set-up.
USUAL_LANES_OF_AN_ITEM = 1.3  # An open item will pay the share of a set-up that so many lanes take, or one cutter,
LATER_SETUP_FACTOR_RANGE = 0.6, 1.4  # times a factor that each search draws from this range.
MOST_SHORTAGE_WEIGHT = 0.6  # Each period whose need of the item is open will pay up to this share of that again.
EXTRA_SETUP_SHARE = 0.3  # This share of a set-up is added for each run that must follow.
MOST_UNCUT_PAPER_WEIGHT = 0.03  # Up to this share is added to paper still to be cut, so that long runs come first.
EXCESS_WEB_COST_SHARE = 0.6  # Web beyond a limit costs this share more: the relaxation must then make room.

# Whole runs: drawing a run

AREA_EXPONENT_RANGE = 0.01, 0.5  # An item's weight as a leader is its area to a power, drawn from this range.
FEW_LANES_BIAS = 1.5  # Above 1, the leader tends to have few lanes, and so the run to be long.
PENALTY_PER_PERIOD_EARLY = 0.3  # Each period before anything is due makes a mount-period so much less likely.
POOR_MOUNT_PERIOD_WEIGHT = 0.3  # This is the weight of one that is full, or needs a roll change.
LEAST_SHARE_AFTER_SHORTENING = 0.2  # A run is shortened to fit only if this share of it is left.
FINISHING_CHANCE = 0.6  # That an item asks for the lanes that would finish it.
LIKELY_FILL_SHARE = 0.97  # The width that is left is expected to fill to this share.
NOISE_SHARE_OF_FINISH_BONUS = 0.3  # The noise on an item's value is up to this share of what finishing one saves,
NOISE_SHARE_OF_PAPER = 0.015  # plus this share of the run's paper.

# Rounding

MOST_SWEEPS = 8  # The most times that the local search looks at a run.
NEARBY_CUTS = 3  # It tries so many cuts either side of the run's length.

# The dive: when, and for how long

DIVE_SHEETS = 5  # A dive pays only if a run's charges, and the shortest run, come to no more than so many sheets.
DIVE_SHEETS_IN_CUT_JOB = 0.5  # In the `cut` job, the beam search does better above this.
DIVE_SLOWNESS = 2  # For a dive, a problem's size counts so many times,
UNLISTED_DIVE_SLOWNESS = 8  # or so many if its patterns are too many to list.
QUICK_DIVE_SIZE = 1000  # Below this size, one dive is made even within the gap,
GAP_SHARE_BEFORE_A_QUICK_DIVE = 0.25  # unless the plan is within this share of it.
DIVE_WORK = 550  # Of all dives together. One unit is the work of fixing one run.
DIVE_WORK_FACTOR_FOR_ONE_LENGTH = 3  # Where all items have one length, a plan can only gain by a whole set.
WORK_TO_START_A_DIVE = 2  # Setting up a dive counts as so many units,
PATTERNS_PER_UNIT_OF_WORK = 10  # and so many patterns from the knapsack tables count as one.
FEW_ITEMS_TO_DIVE = 10  # Fewer items get less work, in proportion.
GAP_SHARE_OF_REDIVES = 0.85  # Diving again ends within this share of the gap.
GAP_SHARE_OF_SECOND_BUDGET = 2  # A plan that is still so many gaps above its bound
MOST_FACTOR_FOR_SECOND_BUDGET = 5  # gets a second budget, of up to so many times the work.
MANY_RUNS = 330  # A plan with more runs gets only one dive,
SHARE_KEPT_OF_MANY_RUNS = 0.55  # which keeps this share of them: those that waste least.
FEWEST_RELEASED_FOR_A_DIVE = 5  # So many runs are released to dive again,
MOST_RELEASED_FOR_A_DIVE = 19  # or up to so many.
BASE_WASTE_SHARE = 0.2  # Every run counts as wasting this share of the mean, so that any may be released.

# The dive: fixing a run

FINISH_BONUS_SHEETS = 0.3  # The loss, in sheets, that is worth taking to finish an item.
LEAST_MISS_COST_SHARE = 0.1  # To miss the relaxation's production costs at least this share of a piece's dual value.
BALANCING_SHORTAGE_FACTOR = 1.5  # Where balancing makes paper cheap, a missing piece costs so many times its web.
DIVE_POOL_SIZE = 2500  # So many patterns of least reduced cost are priced before each run is fixed,
UNLISTED_DIVE_POOL_SIZE = 833  # or so many where they cannot be listed.
REFRESH_SHARE = 0.6  # They are chosen again when only this share of the items is left,
SMALL_DIVE_POOL_SIZE = 250  # or each time if they are fewer than this.
RELISTING_SHARE = 0.85  # After a list was too long, another is tried when this share of its items is left.
EXTRA_CANDIDATE_PATTERNS = 400  # So many patterns outside the relaxation's answer are candidates.
CUTS_TAKEN_OFF = -1, 0, 1, 2, 3  # So many cuts are taken off the lengths in its answer.
CANDIDATES_LOOKED_AT = 40  # Of the best candidates, many of which are the same run,
CANDIDATES_TRIED = 4  # so many are tried by solving again,
REWARD_SHARE_WORTH_A_TRY = 0.1  # if they may beat the best so far by this share of the reward for finishing an item.
DIVE_COLUMNS_PER_RUN = 4  # Unused columns are dropped past so many for each one in use,
DIVE_SPARE_COLUMNS = 60  # and so many more.

# Exact answers

MOST_CELLS_IN_A_TABLE = 500_000  # The largest table of all that could be made of a few pieces.
MOST_CELL_UPDATES = 300_000_000  # In all, which takes about a second.
MOST_CELLS_IN_ALL_TABLES = 20_000_000  # They are kept to trace the answer: 160 MB.
MOST_TABLE_PATTERNS = 3000
MOST_ENUMERATED_RUNS = 5  # Every plan of up to so many runs is tried,
MOST_ENUMERATED_ITEMS = 12  # for up to so many items of one length,
MOST_ENUMERATION_WORK = 60_000_000  # until so many numbers have been handled, which takes about a second,
MOST_PAIRS_IN_MEMORY = 3_000_000  # or so many would have to be held at once.
WORK_TO_LIST_WAYS = 16_000  # The calls to numpy that list an item's ways count as so many numbers,
WORK_TO_FIT_WAYS = 8000  # and those that fit them to the other items' ways as so many.
MOST_SLOTS = 250  # In a program that CBC is given whole,
MOST_SLOTS_OF_ONE_VARIABLE = 2500  # or so many where each is just one whole number.
NARROWER_PATTERNS_PER_SLOT = 200  # Listing the slots is not tried if there are more narrower patterns than this.
NODES = 300  # Of CBC's branch and bound.
MORE_NODES_FACTOR = 10  # Where all items have one length, so that nodes are cheap, and for a `gap` of 0.
