using Centile.Delivery;
using Centile.IO.Machines;

namespace Centile.IO.Importing;

/// <summary>The machines that an imported plan can be recomputed on.</summary>
public static class MachineLibrary
{
    /// <summary>A built-in machine by its name, or the one in a machine file.</summary>
    /// <exception cref="InputException">There is no such machine, or its file cannot be used.</exception>
    public static TreatmentMachine Load(string nameOrPath)
    {
        ArgumentNullException.ThrowIfNull(nameOrPath);
        return MachineFile.Load(nameOrPath);
    }
}
