"""What a worker does for each kind of request."""

import warnings
from collections.abc import Callable
from typing import Any

from rdfprob.model.errors import RdfprobWarning
from rdfprob.model.vocabulary import POSSIBLE
from rdfprob.reasoner import Reasoner
from rdfprob.server.datasets import Dataset, query_over, update_over
from rdfprob.server.media import EXPLANATIONS, Content, negotiated
from rdfprob.server.replica import Replica

Job = Callable[[Replica], Content | None]


def query(text: str, dataset: Dataset, accept: str, replica: Replica) -> Content:
    if dataset.graphs:
        replica.check_syntax(text, "query")
        text = query_over(dataset, text, replica.prefixes)
        _warn_of_dataset(dataset, text, replica)
    result = replica.query(text)
    return negotiated(result, accept, replica.prefixes)


def answers(text: str, keywords: dict[str, Any], accept: str, replica: Replica) -> Content:
    return negotiated(replica.answers(text, **keywords), accept, {})


def update(text: str, dataset: Dataset, replica: Replica) -> None:
    if dataset.graphs:
        replica.check_syntax(text, "update")
        written, text = text, update_over(dataset, text, replica.prefixes)
        if written == text:
            _warn("the update has no WHERE clause, so the dataset parameters have no effect")
        _warn_of_dataset(dataset, text, replica)
    replica.update(text)


def explain(triple: str, keywords: dict[str, Any], media_type: str, replica: Replica) -> Content:
    explanation = replica.explain(triple, **keywords)
    replica.repeat_warnings()
    return Content(explanation.serialize(EXPLANATIONS[media_type]), media_type)


def for_page(job: Callable[[Reasoner, str], bytes], body: str, replica: Replica) -> Content:
    return Content(job(replica, body), "application/json")


def _warn_of_dataset(dataset: Dataset, text: str, replica: Replica) -> None:
    for graph in dataset.graphs:
        if graph != POSSIBLE and not replica.store.contains_named_graph(graph):
            _warn(f"the store has no graph {graph}, so it counts as empty")
    if replica.needs_reasoning(text):
        _warn("the dataset is for triple patterns; probabilities come from all graphs")


def _warn(message: str) -> None:
    warnings.warn(message, RdfprobWarning, stacklevel=2)
