"""Sizes that no real use reaches, beyond which time or memory would run away."""

MOST_ORDER = 1000  # of a derivative or an antiderivative
MOST_DERIVATIVES = 170  # given at one point: the factorial of any more overflows
MOST_DEGREE = 2000  # m + n
MOST_NODES = 10_000  # in use: `max_nodes` itself may be anything
MOST_WORKERS = 256  # threads; more are not started
MOST_POLE_FREE_ROWS = 600  # interpolated without poles, in a time that goes with their cube
MAX_GRID_BYTES = 4 << 30  # in the coefficients of a grid


def require_order(order: int, name: str) -> int:
    if abs(order) > MOST_ORDER:
        raise ValueError(
            f"`{name}` asks for order {abs(order)}, and the limit for derivatives and "
            f"antiderivatives is {MOST_ORDER}."
        )
    return order


def node_budget(max_nodes: int) -> str:
    """For a message: what held the number of nodes down."""
    return (
        f"max_nodes={max_nodes}" if max_nodes < MOST_NODES else f"the limit of {MOST_NODES} nodes"
    )
