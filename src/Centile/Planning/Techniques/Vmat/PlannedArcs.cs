using Centile.Dose.Photons;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>Finished arcs, as a warm start.</summary>
/// <param name="Machine">The arcs with their fitted jaws.</param>
/// <param name="Values">Their MU and leaf tips.</param>
/// <param name="Correction">Their collapsed cone correction, if it was computed.</param>
internal sealed record PlannedArcs(MachineParameters Machine, double[] Values, ConeTable? Correction) : PlanVariables;
