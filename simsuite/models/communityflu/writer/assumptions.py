"""What the model takes for granted, and whose choice each point is."""

from simsuite.models.communityflu.page import Page

_MANUAL, _OURS, _FITTED, _CORRECTED = "the manual", "our choice", "fitted", "corrected"
_WIDTHS = [120, 14]

ASSUMPTIONS = {
    "The town": (
        (_MANUAL, "All who share a home meet each other every day."),
        (
            _MANUAL,
            "By default, children and adults meet only at home. Sheets ComDay and ComEnd can "
            "change that.",
        ),
        (_MANUAL, "Day care, schools and workplaces are shut on Saturdays and Sundays."),
        (
            _MANUAL,
            "Residents of the care facility mostly meet one another, for as long at weekends as "
            "on other days.",
        ),
        (_MANUAL, "Every child attends day care or a school."),
        (
            _OURS,
            "Every adult under 65 has a work group, and the community is one pool for the whole "
            "town. Contacts are drawn anew each day. Nobody arrives or leaves.",
        ),
        (_FITTED, "The default contacts at school and at work, whose screen is lost."),
    ),
    "The infection": (
        (
            _OURS,
            "Nobody is immune at first, and nobody is infected twice. The first day is a Monday. "
            "The initial infectives are not counted as cases.",
        ),
        (
            _FITTED,
            "People are infectious from the day after their incubation ends. An illness, and any "
            "admission or death, is counted on the day of infection.",
        ),
        (_FITTED, "Half of ill children stay at home, from their first day of symptoms."),
        (_OURS, "Admission and death depend on age alone, and do not change anyone's contacts."),
    ),
    "The interventions": (
        (
            _OURS,
            "The vaccine works from the first day, and partly protects everyone who has it. Masks "
            "come off at home. Each school closes by its own count of cases, and may close again.",
        ),
        (_OURS, "A household obeys a quarantine rule throughout an epidemic, or not at all."),
        (
            _OURS,
            "Both runs of a simulation share their luck: who starts the epidemic, how each person "
            "would fare if infected, and whom they would meet.",
        ),
    ),
    "Workdays": (
        (_MANUAL, "One employment rate holds for households of all sizes."),
        (
            _MANUAL,
            "Being ill and nursing someone cost different numbers of days. Closure costs nothing "
            "in the baseline, where schools stay open.",
        ),
        (
            _MANUAL,
            "A home with two or more children holds at least three people if it has one parent, "
            "and four if it has two. Older teenagers need no adult at home.",
        ),
        (
            _OURS,
            "The default days per case, and the formula that adds them up: the original's are "
            "lost, and its example's total of workdays is not reproduced.",
        ),
        (
            _CORRECTED,
            "as_manual adds up the risks of the ages within a group, so that by default 36% of ill "
            "seniors are admitted and 16% die. corrected takes their mean by population, which is "
            "5.9% and 2.3%.",
        ),
        (_CORRECTED, "as_manual counts every day of a closure as a workday, weekends too."),
        (
            _CORRECTED,
            "For quarantine, as_manual counts all members of a household as workers, applies "
            "compliance and employment twice, and does not scale the town up to the locale. "
            "corrected charges each employed adult the workdays within Days quarantined.",
        ),
    ),
}


def write_assumptions(page: Page) -> None:
    page.begin(
        "Assumptions",
        "The original CommunityFlu is lost. This model is rebuilt from its manual and held to the "
        'figures printed there. "Fitted" marks a choice made to match those same figures.',
        _WIDTHS,
    )
    for topic, points in ASSUMPTIONS.items():
        page.row += 1
        page.header([topic, "Source"], 2)
        for source, text in points:
            page.make_room(text, _WIDTHS[0])
            page.line([text, source], "prose")
