using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Benchmarks;

/// <summary>
/// The dose of one full arc in the whole prostate patient. The time depends on the jaws, not on the leaves.
/// </summary>
internal sealed class PhotonArc : IBenchmark
{
    public string Name => "arc";

    public IEnumerable<Row> Run()
    {
        PlanningContext context = PreparedCase.WithCt(
            DicomCase.Load(Measuring.Shared("cases/prostate.zip")),
            ProtocolFile.Load(Measuring.Shared("protocols/prostate-vmat.yaml")),
            Workers.AllCores
        ).ContextFor(Job.OnAllCores);
        double[] leavesMm = [.. Enumerable.Repeat(-20.0, 60), .. Enumerable.Repeat(20.0, 60)];
        ControlPoint start = new(0, 181, 30, Jaws.Square(95), leavesMm) { Rotation = GantryRotation.Clockwise };
        PhotonBeam arc = new(
            "Arc",
            0,
            context.IsocentreMm,
            Linac.Generic.LeafBoundariesMm,
            [start, start with { CumulativeMu = 600, GantryDegrees = 179 }]
        );
        PhotonPlan plan = new(Linac.Generic.Name, 35, context.Patient.Position, [arc]);
        VoxelGrid grid = PlanDoses.GridOf(context.Patient, 3);

        yield return new("One arc by collapsed cone, prostate, 3 mm", Seconds(PhotonDoseMode.CollapsedCone), "15 s");
        yield return new("The same by SVD pencil beam", Seconds(PhotonDoseMode.Svd));

        string Seconds(PhotonDoseMode mode)
        {
            void Compute()
            {
                PhotonEngines engines = new(Linac.Generic, context.Patient.DensityGPerCc, context.Workers);
                new PhotonPlanDose(plan, engines, mode).OnGrid(grid, Scenario.Nominal);
            }

            return $"{Measuring.Seconds(Compute):0.0} s";
        }
    }
}
