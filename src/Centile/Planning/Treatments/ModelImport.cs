using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Makes a treatment of a user's own model. Its nominal dose is taken over the body contour and the judged structures.
/// </summary>
internal sealed class ModelImport(IScenarioDose model) : IPhaseImport
{
    // The model is asked for its nominal dose only for the report, which shows no more voxels than this.
    private const double MostVoxels = 2e6;
    private const double RoomRoundStructuresMm = 10;

    public bool HasRange => true;

    public PhaseLabel Label => new(Name, $"the model {Name}", Fractions: null, IsProton: false);

    private string Name => model.GetType().Name;

    public DoseEffort Effort(PreparedCase prepared) => DoseEffort.OfOwnModel;

    public Treatment Compute(PreparedCase prepared, int fractions, Job job)
    {
        CaseChecks.RequireOnlyShifts(prepared, Name);
        OwnDose dose = new(Name, model, job);
        Box box = BodyOutline
            .Contoured(prepared.Case.Structures)
            .Select(body => Region.Of(body, prepared.Case.Ct))
            .Concat(prepared.Structures.Judged.Select(structure => structure.Region))
            .Aggregate(Box.Empty, (all, region) => all.Union(region.Bounds))
            .Grow(RoomRoundStructuresMm);
        double spacingMm = Math.Max(prepared.GridMm, Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / MostVoxels));
        return new(dose, fractions, new(() => dose.OnGrid(VoxelGrid.Covering(box, spacingMm), Scenario.Nominal)))
        {
            Name = Name,
            Notes = [$"The dose is that of {Name}, a model of your own, which a run cannot record."],
        };
    }

    public Treatment Scale(Treatment treatment, double factor, string condition) =>
        treatment.Times(factor, Invariant($"Normalised so that {condition}: the dose was multiplied by {factor:G5}."));
}
