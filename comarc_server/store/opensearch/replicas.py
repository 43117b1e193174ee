"""Making an index, and waiting for its copies: what is written before they exist dies with its node."""

from comarc_server.store.opensearch.cluster import Cluster, Fault, Json


def create_index(cluster: Cluster, name: str, definition: Json) -> None:
    """Make an index unless it exists, and wait for every replica of it that can be placed."""
    try:
        cluster.insist("PUT", name, definition)
    except Fault as fault:
        if "resource_already_exists" not in fault.cause:
            raise
    else:
        _await_placing(cluster, name)
    await_replicas(cluster, name)


def await_replicas(cluster: Cluster, index: str) -> None:
    """Wait for the replicas that have been given a node."""
    cluster.insist(
        "GET", f"_cluster/health/{index}", wait_for_status="yellow", wait_for_no_initializing_shards="true"
    )


def _await_placing(cluster: Cluster, index: str) -> None:
    """Wait while replicas get their nodes, a few at a time. The cluster may leave some without one."""
    path = f"_cluster/health/{index}"
    health = cluster.insist("GET", path, wait_for_status="yellow", level="indices")
    its = health["indices"][index]
    copies = its["number_of_shards"] * min(its["number_of_replicas"] + 1, health["number_of_data_nodes"])
    cluster.insist("GET", path, wait_for_active_shards=copies, timeout="45s", tolerate=(408,))
