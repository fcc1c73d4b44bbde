"""Why a goal has its bounds: reasons, proofs and influences, as data, text and pictures."""
