// Package scenarios holds what is asked of a plant: it reads scenarios and layouts, writes them
// back, and judges drills.
//
// [Load] turns a built-in name, a scenario file or a bare layout into a [Scenario], which gives an
// [emulator.Config] for any seed. [Run] emulates a Config and judges its expect lines.
// [Marshal] goes the other way, from a Config to an editable file.
//
// [LoadDrills] and [RunDrills] do the same for many drills and seeds, and [FromRecording] makes a
// drill of a recorded run.
package scenarios
