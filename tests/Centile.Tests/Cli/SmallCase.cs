using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Tests.Cli;

/// <summary>A ball of water that is planned in a moment.</summary>
internal static class SmallCase
{
    public const string Protocol = """
        prescription: { target: CTV, dose: 20 Gy, fractions: 2 }
        uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }
        delivery: { technique: pbs, spot-spacing: 8 mm, layer-spacing: 6 mm, beams: [{ gantry: 0 }] }
        grid: 5 mm
        goals:
          - { structure: CTV, goal: D95% >= 19 Gy }
          - { structure: Cord, goal: Dmean }
        optimization: { iterations: 20, courses: 100 }
        evaluation: { courses: 100 }

        """;

    public const string ByPencilBeam = Protocol + "engine: pencil-beam\n";

    /// <summary>The protocol with Monte Carlo as its engine.</summary>
    public static string ByMonteCarlo(int uncertaintyPercent) =>
        $"{Protocol}engine: monte-carlo\nmonte-carlo: {{ uncertainty: {uncertaintyPercent} % }}\n";

    public static PatientCase Patient(double targetXMm = 0) =>
        Solids.Case(
            Solids.Cube(64),
            4,
            point => point.Length < 60 ? 0 : -1000,
            Solids.Sphere("CTV", 8, new Vec3(targetXMm, 0, 0), 4),
            Solids.Sphere("Cord", 8, new Vec3(-22, 0, 0), 4),
            Solids.RoundBody(60, sliceMm: 4)
        );

    /// <summary>Saves the protocol and the patient, and returns the command that plans them into a folder.</summary>
    public static string[] PlanCommand(
        Workspace files,
        string protocol,
        PatientCase? patient = null,
        string run = "run"
    )
    {
        string protocolPath = files.Write("p.yaml", protocol);
        string casePath = files.Write("case", patient ?? Patient());
        return ["plan", protocolPath, "--case", casePath, "--out", files[run]];
    }

    /// <summary>The command that recomputes the plan of <see cref="PlanCommand"/> into a file.</summary>
    public static string[] DoseCommand(Workspace files, string dose, params string[] options)
    {
        string[] inputs = ["--case", files["case"], "--plan", files["run/dicom/plan.dcm"]];
        return ["dose", .. inputs, "--grid", "5mm", "--out", files[dose], .. options];
    }
}
