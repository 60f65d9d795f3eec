<?xml version="1.0"?>
<!-- An example arm: four joints on a 0.8 m pedestal, with 1.05 m of reach from the shoulder.
     With every joint at zero it points straight ahead, along x. -->
<robot name="arm">
  <link name="pedestal">
    <collision>
      <origin xyz="0 0 0.4"/>
      <geometry><cylinder radius="0.09" length="0.8"/></geometry>
    </collision>
  </link>

  <joint name="turn" type="revolute">
    <parent link="pedestal"/>
    <child link="turret"/>
    <origin xyz="0 0 0.95"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" velocity="1.8" effort="120"/>
  </joint>
  <link name="turret"/>

  <joint name="shoulder" type="revolute">
    <parent link="turret"/>
    <child link="upper_arm"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-0.6" upper="2.2" velocity="1.8" effort="120"/>
  </joint>
  <link name="upper_arm">
    <collision>
      <origin xyz="0.225 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.065" length="0.45"/></geometry>
    </collision>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0.45 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-2.5" upper="2.5" velocity="2.2" effort="60"/>
  </joint>
  <link name="forearm">
    <collision>
      <origin xyz="0.21 0 0" rpy="0 1.5707963 0"/>
      <geometry><cylinder radius="0.05" length="0.42"/></geometry>
    </collision>
  </link>

  <joint name="wrist" type="revolute">
    <parent link="forearm"/>
    <child link="hand"/>
    <origin xyz="0.42 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1.8" upper="1.8" velocity="3.0" effort="15"/>
  </joint>
  <link name="hand">
    <collision>
      <origin xyz="0.08 0 0"/>
      <geometry><box size="0.16 0.07 0.05"/></geometry>
    </collision>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="hand"/>
    <child link="tool"/>
    <origin xyz="0.18 0 0"/>
  </joint>
  <link name="tool"/>
</robot>
