using Centile.Geometry;
using Centile.Tests.Importing;

namespace Centile.Tests.Reports;

/// <summary>
/// A dose of 50 Gy + 0.25 Gy/mm · x, up to 57 Gy, and a second one that is 2 Gy lower.
/// </summary>
public sealed class RampRuns : IDisposable
{
    private const string Protocol = """
        uncertainty: { systematic-sd: 2 mm, random-sd: 1 mm }
        structures: { Nerve: { from: Organ } }
        goals:
          - { structure: CTV, goal: Dmean >= 50 Gy }
          - { structure: Nerve, goal: Dmean <= 53.2 Gy, probability: nominal }
        """;

    private readonly Clinic clinic = new()
    {
        Prescribed = """
            prescription: [{ target: CTV, dose: 50 Gy, fractions: 5 }, { target: Nerve, dose: 40 Gy, fractions: 5 }]
            grid: 4 mm

            """,
    };

    public RampRuns()
    {
        foreach ((string label, double lessGy) in ((string, double)[])[("low", 2), ("ramp", 0)])
        {
            // One hot voxel, in the body and outside both targets.
            clinic.With(clinic.Scan.Dose(at => at == new Vec3(-20, 10, 8) ? 60 : Math.Min(57, 50 + at.X / 4) - lessGy));
            clinic.Evaluate(Protocol, "--courses", "400", "--label", label);
            Directory.Move(clinic.Files["run"], clinic.Files[label]);
        }

        Workspace.Succeed("compare", One, clinic.Files["low"], "--out", Two);
        Workspace.Succeed("compare", One, clinic.Files["low"], One, "--out", Three);
    }

    public string One => clinic.Files["ramp"];

    public string Two => clinic.Files["two"];

    public string Three => clinic.Files["three"];

    public void Dispose() => clinic.Dispose();
}
