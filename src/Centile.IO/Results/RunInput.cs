using System.Runtime.InteropServices;
using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Text;
using Centile.Planning;

namespace Centile.IO.Results;

/// <summary>Something that a run was made from.</summary>
/// <param name="Role">Such as case, protocol, goals, plan or dose.</param>
/// <param name="Sha256">Of a file's bytes, or of a case's content.</param>
internal sealed record RunInput(string Role, string Sha256)
{
    public static IEnumerable<RunInput> Of(PlanResult result, LoadedProtocol? protocol)
    {
        yield return new("case", result.Case.Fingerprint);
        yield return new("structures", CaseFingerprint.Of(null, result.Case.Structures));
        foreach ((int index, TextFile file) in (protocol?.Files ?? []).Index())
            yield return new(index == 0 ? "protocol" : file.Role ?? "goals", file.Sha256);
        foreach (RunInput input in result.Sources.SelectMany(Of).Distinct())
            yield return input;
    }

    private static IEnumerable<RunInput> Of(ImportSources phase)
    {
        if (phase.Plan is ExportedPlan plan)
            yield return new("plan", plan.Stored.Sha256);
        if (phase.Machine is { } machine && !MachineFile.BuiltIn.Contains(machine))
            yield return new("machine", MachineFile.Sha256(machine));
        foreach (string hash in HashesOf(phase.Dose))
            yield return new("dose", hash);
    }

    private static IEnumerable<string> HashesOf(CaseDose? dose) =>
        dose switch
        {
            null => [],
            ExportedDose exported => exported.Stored.Files.Select(file => file.Sha256),
            _ => [Hashes.Of(MemoryMarshal.AsBytes(dose.Read().ValuesGy))],
        };
}
