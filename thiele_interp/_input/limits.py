"""Sizes that no real use reaches, beyond which time or memory would run away."""

MAX_ORDER = 1000  # of a derivative or an antiderivative
MAX_DERIVATIVES = 170  # given at one point: the factorial of any more overflows
MAX_DEGREE = 2000  # m + n
MAX_NODES = 10_000  # in use: `max_nodes` itself may be anything
MAX_WORKERS = 256  # threads; more are not started
MAX_POLE_FREE_ROWS = 600  # interpolated without poles, in a time that goes with their cube
MAX_GRID_BYTES = 4 << 30  # in the coefficients of a grid


def require_order(order: int, name: str) -> int:
    if abs(order) > MAX_ORDER:
        raise ValueError(
            f"`{name}` asks for order {abs(order)}, and the limit for derivatives and "
            f"antiderivatives is {MAX_ORDER}."
        )
    return order


def node_budget(max_nodes: int) -> str:
    """Return, for a message, what limited the number of nodes."""
    return f"max_nodes={max_nodes}" if max_nodes < MAX_NODES else f"the limit of {MAX_NODES} nodes"
