"""Results as tables, trees and text."""
