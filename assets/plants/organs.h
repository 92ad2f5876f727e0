/* What the species share. */

#define GOLDEN 137.5
/* From -1 to 1. */
#define JITTER (ran(2) - 1)
/* From 0 to 1, as the module's age goes from `start` to `start + span`. */
#define DURING(start, span) smooth((age - (start)) / (span))

/* A plant wilts as water falls below a half, and recovers. Shade makes it grow less. */
#define THIRST (1 - clamp(2*water, 0, 1))
#define VIGOUR (0.45 + 0.55*clamp(light, 0, 1.5))

/* A control point of patch 1, at the end of a spoke, as in the paper's Fig. 11. */
#define SPOKE(row, column, angle, radius) [/(angle) &(90) f(radius) @PC(1, row, column)]
/* A row of four, on an arc about the axis. `swell` of 1.09 makes an arc of 72 degrees round. */
#define ARC(row, height, radius, half, swell) [f(height) \
	SPOKE(row, 0, -(half), radius) SPOKE(row, 1, -0.35*(half), (radius)*(swell)) \
	SPOKE(row, 2, 0.35*(half), (radius)*(swell)) SPOKE(row, 3, half, radius)]
