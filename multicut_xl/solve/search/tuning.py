"""These are the tuned figures of the search. None of them affects whether a plan is valid, or a bound true.

A step of annealing is about a millisecond on one core. A book's size is its items times its open periods.
"""

SEED = 0  # Any other serves as well. Trying several shows how much of a difference between two plans is luck.

# How much work the search does

USUAL_SECONDS = 60  # The default time limit. A longer one buys more of all the work below, in proportion.
STEPS_PER_SECOND = 600  # Of the time limit. Two cores do three times as many, which leaves room for a slow machine.
SLOWING_ITEMS = 100  # More items than this slow each solve, and add to a book's size in proportion.
LARGE = 4000  # The size from which column generation stops early, and a dive would take longer than a planner waits.
PRICING_ROUNDS = 16  # Of column generation at that size. A larger book gets fewer.

ANNEALING_STEPS = 2300  # These are planned for a usual book with set-ups.
SMALL_BOOK = 20  # With fewer items, the steps fall as their square.
BIG_BOOK = 150  # With more items, the steps grow as this power of them:
BIG_BOOK_GROWTH = 0.35
ITEMS_PER_SHARE = 8  # Roll changes and splits leave more to choose. So many items then get the usual steps,
MORE_FOR_ROLLS = 3.5  # up to so many times.
MORE_TO_REPLAN = 1.3  # This is the factor instead where a previous plan gives a good start.
MORE_FOR_ONE_GRADE = 1.5  # Both cores anneal the same grade, and only the better one counts.
HELPER_STEPS = 500  # Fewer steps do not pay for starting a second process.

STEPS_PER_ITEM_OF_A_LIST = 45  # Beyond this, a longer pass gains less than one from a fresh start would.
STEPS_PER_ITEM_OF_A_TRIAL = 60  # A week gets one trial of a set of sites for so many of its planned steps.
MOST_STARTS = 4
SITE_SETS_PER_TRIAL = 2  # So many sets of sites are chosen for each that is tried, since the cheapest tend to end best.
SITING_SHARE = 0.2  # Of a week's steps, this share chooses the sites.
TRIALS_SHARE = 0.6  # Of the rest, this share tries each set of sites, and the remainder improves the best.
LEAST_EFFORT_FOR_SITING = 0.5  # A search with a smaller share of the usual effort keeps the sites that it is given.
WIDE_GAP = 0.015  # Above this share of the cost, more passes than were planned may be worth their time.
WORTHWHILE = 0.005  # A pass that gains less than this share of the cost is idle,
PATIENCE = 1  # and so many idle passes in a row end the search.
WORTHWHILE_FOR_A_LIST = 0.0005  # A list's gains come seldom, a run or a set at a time, so it waits longer for less.
PATIENCE_WITH_A_LIST = 2  # It waits for so many idle passes at least,
SECONDS_PER_IDLE_PASS = 15  # and for one for each so many seconds of the time limit.

# Annealing: the passes

TEMPERATURE = 0.2  # At the start of a pass, a move that costs about this share of a run's charges is still taken.
STEPS_PER_ITEM_TO_COOL = 30  # A shorter pass could not undo what heat does, and starts cooler in proportion.
ROLL_CHANGES_PER_RUN = 0.25  # A run's typical charges count so many roll changes,
SPLITS_PER_RUN = 2  # and so many splits.
ROUNDS = 12  # Of a pass. The parts are joined after each.
FEWEST_ROUNDS = 2
LEAST_ROUND_STEPS = 120  # A shorter round would go mostly to setting up its programs.
ROUND_STEPS_OF_A_LIST = 400  # A list's round must hold a few large beam searches.
RESTART_TRIES = 2  # A fresh pass starts from the best of so many beam searches for each grade,
MOST_RESTARTED = 40  # unless the grade has more runs than this.
PAIRED_ITEMS = 40  # Two grades with no more items than this are annealed together in every other round.

# Annealing: the sites

SITING_SWEEPS = 2  # Each grade's sites are annealed so many times, since they depend on the other grades'.
LIKELY_LENGTH = 0.65  # A run's charges are spread over this share of the length that it could have.
SITING_TEMPERATURE = 0.2  # At first, a set of sites that costs about this share of a roll change more is still taken.
OPEN_CHANCE = 0.15  # That a move opens a site.
EXCHANGE_CHANCE = 0.5  # That it exchanges one for another. The other moves close one.
FIRST_SITING_ROUNDS = 12  # The most rounds of column generation for a grade's first sites,
SITING_ROUNDS = 2  # and for each move.
SITING_HOPE = 2  # A move that is too dear by more than so many roll changes gets no further round.
SITING_SOLVES = 2.8  # With its many columns and their pricing, a solve takes as long as so many on a set of runs.
SITING_MOVE_STEPS = 0.1  # The rest of a move counts as so many steps.

# Annealing: the first runs

SCALING_ROUNDS = 12  # The most rounds of slope scaling.
UNTIMED_ROUNDS = 2  # The first rounds leave too few minutes for the stops, so their costs do not count.
HOPEFUL_ROUNDS = 2  # In these, every run is taken to be as long as it could be.
KEPT_TO_FIT = 0.9  # Where a set of runs does not fit, this share of them is tried next.

# Annealing: the evaluation

CUTS_IN_A_CHARGE = 0.3, 20  # Where a run's charges equal between so many cuts of paper, lengths are kept whole.
COLUMNS_PER_SLOT = 1.5  # Unused columns slow each solve. They are dropped past so many for each slot in use,
SPARE_COLUMNS = 35  # and so many more.
SOLVE_STEPS = 0.25  # A solve counts as so many steps,
ROWS_PER_STEP = 330  # and one more for so many rows.
OFFER_STEPS = 0.2  # Choosing offers counts as so many,
MOVE_STEPS = 0.05  # and the rest of a move as so many.
PROHIBITIVE = 1e9  # No cost for a unit of web length is higher, so that Clp keeps its precision.

# Annealing: the small moves, each with how often it is tried

REPLACE = 10
SHIFT = 4
TRANSFER = 2
RESTORE = 2
ADD = 0.5
MOST_LOOSE = 5  # Runs that are made optional with a dropped one. With none, the search soon sticks.
WHOLE_SITE_CHANCE = 0.5  # That a shift or a transfer takes along the other runs on the same roll.

# Annealing: the offers

POOL_PER_ITEM = 100  # Patterns. Many more are needed than fill the width best, as their items must also end together.
LEAST_POOL = 1000
TRIM_WEIGHT = 2  # For a place in the pool, bare trim counts so many times as much as a loss at the relaxation's prices.
PRICED_PERIODS = 8  # The prices of about so many periods are looked at.
WEIGHED_PATTERNS = 700  # So many of the pool are weighed for each offer.
OFFERS = 3  # For one period at a time. Of more, the relaxation takes too many.
OFFER_ROUNDS = 2  # For one move.
PERIODS_IN_A_LOT = 1.4  # An offer may make what an item needs in so many periods,
LOT_NOISE = 0.45  # give or take this much, on a log scale.
OFFERED_PAPER_FACTOR = 1.04  # A piece is worth no more than so many times its bare paper,
LOT_CHARGE_SHARE = 1.1  # plus so many times a run's charges for each lot.
HOPE = 0.3  # A guess may be too dear by this share of its offers' charges, and still be thinned out,
THINNINGS = 2  # by so many runs at most.

# Whole runs: what is rebuilt

BEAM_SHARE = 0.22  # Of the annealing's steps.
BEAM_SHARE_WITH_MANY_CUTTERS = 0.6  # The more items a run holds, the less the relaxation's prices find,
MANY_CUTTERS = 4
BEAM_SHARE_OF_A_LIST = 0.9  # and with no timing to choose, little is left for the other moves.
BEAM_DEBT = 10  # The other moves of a task may do about so many steps before the beam's first turn.
RELEASED = 2, 7  # The fewest and the most runs that are released,
RELEASED_OF_A_LIST = 3, 30
FEW_RELEASED_BIAS = 2  # with small numbers far likelier, since the work grows as their cube.
RELATED_CHANCE = 0.65  # That the released runs tend to share items; and, apart from that, a site.
UNRELATED_LIKING = 0.3  # A run that shares nothing counts as sharing so many items.
DISTANCE_DISLIKE = 0.2  # Each period between two runs makes them so much less likely to go together.
OTHER_SITES = 18  # New runs may go on so many sites beside the vacated ones.
QUESTIONED_SITES = 0.4  # On average, so many of the vacated sites must earn their roll change again.
BEAM_SLACK = 0.35  # The relaxation may better a plan, so it may be too dear by this share of a run's charges.
BEAM_PLANS = 4  # So many plans are evaluated,
RUNNER_UP = 0.5  # if they are within this share of a set-up of the best.

# Whole runs: the beam

SAMPLES = 50  # Runs that are drawn at each level, for each released run,
SAMPLES_OF_A_LIST = 130
MOST_SAMPLES = 2500  # up to so many, beyond which the arrays outgrow the processor's cache.
SAMPLES_PER_ITEM = 12  # More for each item of each partial plan would mostly repeat.
SAMPLES_PER_PLAN = 20  # One partial plan is kept for so many samples.
BEAM_START_STEPS = 1.5  # A beam search counts as so many steps,
BEAM_LEVEL_STEPS = 0.5  # so many more for each level,
PLACES_PER_STEP = 80_000  # and one more for so many times that an item is weighed for a place in a run.
PLACES_PER_SAMPLE = 6  # The rest of a sample's work is as much as so many places.
BEAM_PERIODS = 7  # Those figures hold for up to so many periods. With more, the work grows.

# Whole runs: the estimate of what a partial plan has still to pay

FUTURE_PAPER_FACTOR = 1.02  # A piece will cost so many times its bare paper,
AWKWARDNESS = 0.8, 1.3  # and between so many times that again, as the relaxation prices it.
TOLERANCE_SLOPE = 1.15  # A piece is not needed if going without costs less than so many times its paper.
FINISH_WORTH = 0.3  # A lane goes on to the end of its item if the stock costs less than this share of a set-up.
LANES_OF_AN_ITEM = 1.3  # An open item will pay for the share of a set-up that so many lanes take, or one cutter,
FINISH_WORTH_RANGE = 0.6, 1.4  # times a factor that each search draws from this range.
LOT_SHARE = 0.6  # Each open lot of an item will pay up to this share of that again.
LEAST_RUNS_SHARE = 0.3  # This share of a set-up is added for each run that must follow.
PAPER_LEFT_WEIGHT = (
    0.03  # Up to this share is added to the paper that is left, so that long runs come first, while trim is dear.
)
EXCESS_WEB_COST = 0.6  # Web beyond a limit costs this share of its price more: the relaxation must then make room.

# Whole runs: drawing a run

LARGE_LEADER_BIAS = 0.01, 0.5  # An item is liked as leader by a power of its area, drawn from this range.
FEW_LANES_BIAS = 1.5  # Above 1, the leader tends to have few lanes, and so the run to be long.
EARLY_DISLIKE = 0.3  # Each period before anything is due makes a site so much less likely.
POOR_SITE_LIKING = 0.3  # A site that is full, or needs a roll change, is liked so much.
LEAST_PART = 0.2  # A run is shortened to its site's room only if this share of it is left.
FINISHING_CHANCE = 0.6  # That an item asks for the lanes that would finish it.
LIKELY_FILL = 0.97  # The width that is left is expected to fill to this share.
NOISE_BY_FINISH = 0.3  # The noise on an item's worth is up to this share of what finishing an item saves,
NOISE_BY_PAPER = 0.015  # plus this share of the run's paper.

# Rounding

SWEEPS = 8  # The most times that the descent looks at a run.
NEARBY_CUTS = 3  # It tries so many cuts either side of the run's length.

# The dive: when, and for how long

DIVE_SHEETS = 5  # A dive pays only if a run's charges, and the shortest run, come to no more than so many sheets.
DIVE_SHEETS_OF_A_CUT = 0.5  # In a `cut`, the beam search does better above this.
DIVE_SLOWNESS = 2  # For a dive, a book's size counts so many times,
UNLISTED_DIVE_SLOWNESS = 8  # or so many if its patterns are too many to list.
QUICK_DIVE_SIZE = 1000  # Below this size, one dive is made even within the gap,
GAP_BEFORE_A_QUICK_DIVE = 0.25  # unless the plan is within this share of it.
FIXINGS = 550  # Runs that are fixed in all dives together.
FIXINGS_FOR_SETS = 3  # The factor where a plan can only gain by a whole set.
FIXINGS_TO_START = 2  # Setting up a dive counts as so many,
PRICED_PER_FIXING = 10  # and so many patterns from the knapsack tables count as one.
FEW_ITEMS = 10  # Fewer items get fewer fixings, in proportion.
GAP_OF_REDIVES = 0.85  # Diving again ends within this share of the gap.
GAP_OF_LONGER_REDIVES = 2  # A plan that is still so many gaps above its bound
MOST_LONGER_REDIVES = 5  # gets up to so many times the fixings.
MANY_RUNS = 330  # A plan with more runs gets only one dive,
KEPT_OF_MANY = 0.55  # which keeps this share of them: those that waste least.
RELEASED_FOR_A_DIVE = 5, 20  # The fewest and the most runs that are released to dive again.
WASTE_OF_ANY_RUN = 0.2  # Every run counts as wasting this share of the mean, so that any may be released.

# The dive: fixing a run

EAGERNESS = 0.3  # The loss, in sheets, that is worth taking to finish an item.
TARGET_MARGIN = 0.1  # To miss the relaxation's production costs at least this share of a piece's price.
LEVELLED_SHORTAGE = 1.5  # Where levelling makes paper cheap, a missing piece costs so many times its web.
DIVE_POOL = 2500  # So many patterns of least reduced cost are priced at every fixing,
UNLISTED_DIVE_POOL = 833  # or so many where they cannot be listed.
REFRESH_SHARE = 0.6  # They are chosen again when only this share of the items is left,
SMALL_DIVE_POOL = 250  # or each time if they are fewer than this.
RELISTING_SHARE = 0.85  # After a list was too long, another is tried when this share of its items is left.
NEAR_PATTERNS = 400  # So many patterns outside the relaxation's answer are candidates.
CUTS_TAKEN_OFF = -1, 4  # The range of cuts that are taken off the lengths in its answer.
ENDINGS_LOOKED_AT = 40  # Of the best candidates, many of which are the same run,
ENDINGS_TRIED = 4  # so many are tried by solving again,
WORTH_A_TRY = 0.1  # if they may beat the best so far by this share of the reward for finishing an item.
DIVE_COLUMNS_PER_RUN = 4  # Unused columns are dropped past so many for each one in use,
DIVE_SPARE_COLUMNS = 60  # and so many more.

# Exact answers

TABLE_CELLS = 500_000  # The largest table of all that could be made of a few pieces.
TABLE_UPDATES = 300_000_000  # The most cells that are updated in all, which takes about a second.
KEPT_CELLS = 20_000_000  # The most cells in all the tables that are kept to trace the answer: 160 MB.
TABLE_PATTERNS = 3000
FEW_RUNS = 5  # Every plan of up to so many runs is tried,
FEW_RUNS_ITEMS = 12  # for up to so many items of one length,
FEW_RUNS_WORK = 60_000_000  # until so many numbers have been handled, which takes about a second,
FEW_RUNS_PAIRS = 3_000_000  # or so many would have to be held at once.
WORK_OF_WAYS = 16_000  # The calls to numpy that list an item's ways count as so many numbers,
WORK_OF_FITTING = 8000  # and those that fit them to the other items' ways as so many.
SLOTS = 250  # The most slots in a program that CBC is given whole,
SLOTS_OF_SETS = 2500  # or so many where each is just a number of sets.
PARTS_PER_SLOT = 200  # Listing the slots is not tried if the patterns have so many times more parts.
NODES = 300  # CBC's nodes.
MORE_NODES = 10  # The factor for sets, whose nodes are cheap, and for a `gap` of 0.
