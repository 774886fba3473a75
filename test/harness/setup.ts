// This runs before each test file, but what it imports runs once.
import "./check-passes.ts";
