<?xml version="1.0" encoding="UTF-8"?>
<simconf>
  <simulation>
    <title>Halle Süd</title>
    <radiomedium>
      org.contikios.cooja.radiomediums.UDGM
      <transmitting_range>10.0</transmitting_range>
      <success_ratio_tx>1.0</success_ratio_tx>
      <success_ratio_rx>1.0</success_ratio_rx>
    </radiomedium>
    <mote>
      <interface_config>se.sics.cooja.interfaces.Position<x>0.0</x><y>0.0</y><z>1.5</z></interface_config>
      <interface_config>se.sics.cooja.mspmote.interfaces.MspMoteID<id>7</id></interface_config>
    </mote>
    <motetype>
      <mote>
        <interface_config>org.contikios.cooja.interfaces.Position<pos x="3.0" y="4.0" z="1.5"/></interface_config>
        <interface_config>org.contikios.cooja.contikimote.interfaces.ContikiMoteID<id>2</id></interface_config>
      </mote>
      <mote>
        <interface_config>org.contikios.cooja.interfaces.Position<pos x="12.5" y="4.0"/></interface_config>
        <interface_config>org.contikios.cooja.contikimote.interfaces.ContikiMoteID<id>3</id></interface_config>
      </mote>
    </motetype>
  </simulation>
  <plugin>
    <plugin_config><mote>0</mote><z>1</z></plugin_config>
  </plugin>
</simconf>
