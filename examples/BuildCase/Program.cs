using System.Numerics;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Runs;
using Centile.Planning;

// Builds a ball of water from arrays, plans it with protons, and saves both. Argument: a new folder.
var grid = new ImageGrid(originMm: new(-64), spacingMm: new(4), countX: 33, countY: 33, countZ: 33);
short[] hounsfield = new short[grid.Count];
for (int voxel = 0; voxel < grid.Count; voxel++)
    hounsfield[voxel] = grid.CentreMm(voxel).Length() < 60 ? (short)0 : (short)-1000;

PatientCase patient = new CaseBuilder("ball")
    .SetCt(grid, hounsfield)
    .AddStructure("Body", Ball(radiusMm: 60), "EXTERNAL")
    .AddStructure("CTV", Ball(radiusMm: 10), "CTV")
    .Build();
var protocol = new Protocol(new Prescription("CTV", doseGy: 60, fractions: 30))
{
    Uncertainty = new Uncertainty { SystematicSdMm = 1, RandomSdMm = 1.5 },
    Delivery = new PbsSettings(new PbsBeamSettings(gantryDegrees: 0)),
    Goals = [ClinicalGoal.Parse("CTV", "D98% >= 95 %"), ClinicalGoal.Parse("CTV", "D2% <= 107 %")],
    Optimization = new OptimizationSettings { Method = PlanningMethod.Margin, Iterations = 100 },
    Evaluation = new SamplingSettings { Courses = 500 },
    GridMm = 4,
};

PlanResult result = Planner.Plan(patient, protocol);

Console.WriteLine($"The centre gets {result.NominalDose.AtGy(Vector3.Zero):0.0} Gy.");
DicomCase.Save(patient, Path.Join(args[0], "case"));
Console.WriteLine($"Report: {RunFiles.Save(result, Path.Join(args[0], "run"))}");

// A circle on each CT slice that the ball reaches.
static IEnumerable<Vector3[]> Ball(float radiusMm) =>
    from z in Enumerable.Range(-16, 33).Select(slice => 4f * slice)
    where Math.Abs(z) < radiusMm
    let circleMm = MathF.Sqrt(radiusMm * radiusMm - z * z)
    select Enumerable
        .Range(0, 48)
        .Select(point => float.SinCosPi(point / 24f))
        .Select(angle => new Vector3(circleMm * angle.CosPi, circleMm * angle.SinPi, z))
        .ToArray();
