from .singleton import MindoffValidator, mo_validation_kit

__all__ = ["MindoffValidator", "mo_validation_kit"]
