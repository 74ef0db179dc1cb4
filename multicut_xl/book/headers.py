"""Keep what the planner has said about column headers. A header's *role* is its meaning, such as "item" for SKU."""

from __future__ import annotations

from collections.abc import Mapping

from multicut_xl.inputs import new_findings
from multicut_xl.problem import Problem


def updated_roles(problem: Problem, new_roles_by_header: Mapping[str, str] | None) -> dict[str, str]:
    """Return the roles that the order book remembers, updated with the new ones. Raise if a new role is unknown."""
    # Findings record a reading's faults and its headers' roles. Making them parses each role, and raises on a bad one.
    findings = new_findings(columns=new_roles_by_header)
    checked_roles = findings.chosen_roles_by_header()  # The roles are now in their standard spelling.
    return {**problem.chosen_role_by_header, **checked_roles}
