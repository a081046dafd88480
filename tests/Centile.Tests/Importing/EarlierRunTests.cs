using Centile.Delivery;
using Centile.IO.Dicom.Codec;
using Centile.IO.Machines;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>What an evaluation does with the files that an earlier run left in its folder.</summary>
public sealed class EarlierRunTests : IDisposable
{
    private const string Mean = "goals: [{ structure: CTV, goal: Dmean }]\n";

    private readonly Clinic clinic = new Clinic().WithCt();

    public void Dispose() => clinic.Dispose();

    [Fact]
    public void ThePlanThatIsEvaluatedIsNotDeletedWithItsRun()
    {
        clinic.With().Files.Write("protocol.yaml", "");
        clinic.Files.Write("run/result.json", "{}");
        string plan = clinic.Files.Write(
            "run/dicom/plan.dcm",
            DicomWriter.Write(clinic.Scan.Plan(TestPlans.ProtonBeam(1)))
        );

        Assert.Contains("which would be replaced", clinic.Refusal(Mean, "--plan", plan));
    }

    [Fact]
    public void MonteCarloDosesOfAnEditedMachineFileAreNotResumed()
    {
        clinic.With(clinic.Scan.Plan(TestPlans.ProtonBeam(1)));
        string protocol = clinic.Files.Write(
            "protocol.yaml",
            Clinic.Prescription
                + Mean
                + "engine: monte-carlo\nmonte-carlo: { uncertainty: 5 % }\n"
                + "uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }\nevaluation: { courses: 20 }\n"
        );
        string OneShareOn(ProtonMachine machine)
        {
            string file = clinic.Files.Write("machine.yaml", MachineFile.Write(machine).ToYaml());
            string[] command = ["evaluate", protocol, "--case", clinic.Files["case"], "--out", clinic.Files["run"]];
            return Workspace.Succeed([.. command, "--machine", file, "--jobs", "4", "--task", "0"]).Error;
        }

        OneShareOn(ProtonMachine.Generic);
        ProtonMachine denser = ProtonMachine.Generic with
        {
            CtCalibration = new([(-1000, 0, 0), (0, 1, 1.08), (1000, 1.6, 1.6)]),
        };

        Assert.Contains("Going on from", OneShareOn(ProtonMachine.Generic));
        Assert.Contains("starts afresh", OneShareOn(denser));
    }
}
